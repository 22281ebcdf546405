"""Teaches numba the operations of `simd.py` and `bits.py`, and the checks of `bounds.py`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.types.common import SimpleIteratorType
from numba.extending import lower_builtin, models, register_model, type_callable

from fairsearch.runtime.compiling import bits, simd
from fairsearch.runtime.compiling.target import ENTRY

Emit = Callable[..., Any]

LOWERED: set[Any] = set()  # The functions that are defined here, so that their bodies are not compiled.

_WORD, _INDEX = ir.IntType(64), ir.IntType(32)
_NEVER_ZERO = ir.IntType(1)(1)  # A promise about the word whose zeros are counted.
_FUSIBLE = "contract"  # Lets a product and a sum be rounded as one, where the processor can.


class _Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.llvm = _vector_of(ir.FloatType() if element == types.float32 else ir.IntType(element.bitwidth))
        super().__init__(f"Vector({self.llvm.element})")


def _vector_of(element: Any) -> Any:
    return ir.VectorType(element, 8 * simd.BYTES // getattr(element, "width", 32))


def _floats(vector: Any) -> bool:
    return isinstance(vector.type.element, ir.FloatType)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


class CheckedPointer(types.CPointer):
    """Points at an array's address, length and room, in place of its first element."""


register_model(CheckedPointer)(models.PointerModel)


class _Members(SimpleIteratorType):
    """Points at the word of the members that are still to come."""

    def __init__(self) -> None:
        super().__init__("Members", types.int64)


@register_model(_Members)
class _MembersModel(models.PrimitiveModel):
    def __init__(self, manager: Any, members: _Members) -> None:
        super().__init__(manager, members, _WORD.as_pointer())


def _define(function: Any, first: type, arity: int, result: Callable[[Any], Any], emit: Emit) -> None:
    """`result` gives the result's type from the first argument's. `emit` gets whole numbers as 64 bits."""

    def typed(head: Any) -> Any:
        return result(head) if isinstance(head, first) else None

    LOWERED.add(function)
    typers = (lambda a: typed(a), lambda a, b: typed(a), lambda a, b, c: typed(a))
    type_callable(function)(lambda context: typers[arity - 1])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        widened = [
            context.cast(builder, value, kind, types.int64) if isinstance(kind, types.Integer) else value
            for value, kind in zip(values, signature.args)
        ]
        emitted = emit(builder, *widened)
        if not context.fastmath and _FUSIBLE in getattr(emitted, "flags", ()):
            emitted.flags.remove(_FUSIBLE)
        return context.get_dummy_value() if signature.return_type == types.none else emitted

    lower_builtin(function, first, *[types.Any] * (arity - 1))(lower)


def _like(builder: Any, vector: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    blank = vector.type(ir.Undefined)
    convert = builder.trunc
    if _floats(vector):
        convert = builder.sitofp if isinstance(value.type, ir.IntType) else builder.fptrunc
    single = builder.insert_element(blank, convert(value, vector.type.element), _INDEX(0))
    return builder.shuffle_vector(single, blank, ir.VectorType(_INDEX, vector.type.count)(None))


def _call(builder: Any, name: str, returned: Any, *values: Any) -> Any:
    kind = values[0].type
    suffix = f"v{kind.count}{kind.element}" if isinstance(kind, ir.VectorType) else str(kind)
    signature = ir.FunctionType(returned, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, values)


def _unchecked(builder: Any, array: Any, at: Any, count: int) -> Any:
    return builder.gep(array, [at])


def _checked(builder: Any, array: Any, at: Any, count: int) -> Any:
    """The address of `count` elements from `at`."""
    extent = builder.bitcast(array, _WORD.as_pointer())
    address, end = (builder.load(builder.gep(extent, [_INDEX(field)])) for field in (0, 1 + (count > 1)))
    for field in (address, end):
        field.set_metadata("invariant.load", builder.module.add_metadata([]))
    before = builder.icmp_signed("<", at, _WORD(0))
    after = builder.icmp_signed(">", at, builder.sub(end, _WORD(count)))
    with builder.if_then(builder.or_(before, after), likely=False):
        signature = ir.FunctionType(ir.VoidType(), [extent.type, _WORD])
        report = cgutils.get_or_insert_function(builder.module, signature, f"{ENTRY}_out_of_range")
        builder.call(report, [extent, at])
        builder.unreachable()
    return builder.gep(builder.inttoptr(address, array.type), [at])


@lower_builtin(operator.getitem, CheckedPointer, types.Integer)
def _get_checked(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    at = context.cast(builder, values[1], signature.args[1], types.int64)
    return builder.load(_checked(builder, values[0], at, 1))


@lower_builtin(operator.setitem, CheckedPointer, types.Integer, types.Any)
def _set_checked(context: Any, builder: Any, signature: Any, values: Any) -> None:
    at = context.cast(builder, values[1], signature.args[1], types.int64)
    builder.store(values[2], _checked(builder, values[0], at, 1))


def _vector_access(locate: Emit) -> Emit:
    """Loads a vector, or stores the one that is given."""

    def emit(builder: Any, array: Any, at: Any, vector: Any = None) -> Any:
        kind = _vector_of(array.type.pointee)
        address = builder.bitcast(locate(builder, array, at, kind.count), kind.as_pointer())
        return builder.load(address, align=1) if vector is None else builder.store(vector, address, align=1)

    return emit


def _elementwise(name: str) -> Emit:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        if _floats(a):
            return getattr(builder, f"f{name}")(a, _like(builder, a, b), flags=[_FUSIBLE])
        return getattr(builder, name)(a, _like(builder, a, b))

    return emit


def _larger(builder: Any, a: Any, b: Any) -> Any:
    b = _like(builder, a, b)
    if _floats(a):
        return builder.select(builder.fcmp_ordered(">", a, b), a, b)
    return _call(builder, "smax", a.type, a, b)


def _filled(builder: Any, array: Any, number: Any) -> Any:
    return _like(builder, _vector_of(array.type.pointee)(ir.Undefined), number)


def _extreme(name: str) -> Emit:
    return lambda builder, a, b: _call(builder, name, a.type, a, _like(builder, a, b))


def _compared(relation: str) -> Emit:
    def emit(builder: Any, first: Any, second: Any = _WORD(0)) -> Any:  # noqa: B008
        compare = builder.fcmp_ordered if _floats(first) else builder.icmp_signed
        flags = compare(relation, first, _like(builder, first, second))
        return builder.zext(builder.bitcast(flags, ir.IntType(first.type.count)), _WORD)

    return emit


def _replaced(builder: Any, vector: Any, chosen: Any, other: Any) -> Any:
    count = vector.type.count
    flags = builder.bitcast(builder.trunc(chosen, ir.IntType(count)), ir.VectorType(ir.IntType(1), count))
    return builder.select(flags, _like(builder, vector, other), vector)


def _reduced(name: str) -> Emit:
    return lambda builder, a: builder.sext(_call(builder, f"vector.reduce.{name}", a.type.element, a), _WORD)


def _total(builder: Any, vector: Any) -> Any:
    if not _floats(vector):
        return _reduced("add")(builder, vector)
    single = vector.type.element
    signature = ir.FunctionType(single, [single, vector.type])
    name = f"llvm.vector.reduce.fadd.v{vector.type.count}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [single(0), vector])


def _scalar(head: Any) -> Any:
    return types.float32 if isinstance(head.llvm.element, ir.FloatType) else types.int64


def _same(head: Any) -> Any:
    return head


def _whole(_: Any) -> Any:
    return types.int64


def _ones(builder: Any, word: Any) -> Any:
    return _call(builder, "ctpop", word.type, word)


def _lowest(builder: Any, word: Any) -> Any:
    return builder.cttz(word, _NEVER_ZERO)


def _highest(builder: Any, word: Any) -> Any:
    return builder.sub(_WORD(bits.WORD_BITS - 1), builder.ctlz(word, _NEVER_ZERO))


@lower_builtin("iternext", _Members)
@iternext_impl(RefType.UNTRACKED)
def _next_member(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    word = builder.load(values[0])
    some = builder.icmp_signed("!=", word, _WORD(0))
    result.set_valid(some)
    with builder.if_then(some):
        result.yield_(_lowest(builder, word))
        builder.store(builder.and_(word, builder.sub(word, _WORD(1))), values[0])  # Clears the lowest bit.


for _name, _plain, _in_place in (
    ("add", operator.add, operator.iadd),
    ("sub", operator.sub, operator.isub),
    ("mul", operator.mul, operator.imul),
    ("div", operator.truediv, operator.itruediv),
    ("and_", operator.and_, operator.iand),
    ("or_", operator.or_, operator.ior),
    ("shl", operator.lshift, operator.ilshift),
):
    _define(_plain, _Vector, 2, _same, _elementwise(_name))
    _define(_in_place, _Vector, 2, _same, _elementwise(_name))
for _pointer, _locate in ((types.CPointer, _unchecked), (CheckedPointer, _checked)):
    _define(simd.load, _pointer, 2, lambda array: _Vector(array.dtype), _vector_access(_locate))
    _define(simd.store, _pointer, 3, lambda _: types.none, _vector_access(_locate))
_define(simd.filled, types.CPointer, 2, lambda array: _Vector(array.dtype), _filled)
_define(simd.larger, _Vector, 2, _same, _larger)
_define(simd.smaller, _Vector, 2, _same, _extreme("smin"))
_define(simd.not_below, _Vector, 2, _whole, _compared(">="))
_define(simd.not_above, _Vector, 2, _whole, _compared("<="))
_define(simd.nonzero, _Vector, 1, _whole, _compared("!="))
_define(simd.replaced, _Vector, 3, _same, _replaced)
_define(simd.total, _Vector, 1, _scalar, _total)
_define(simd.least, _Vector, 1, _whole, _reduced("smin"))
_define(simd.ones, _Vector, 1, _same, _ones)
_define(simd.ones, types.Integer, 1, _whole, _ones)
_define(simd.lowest, types.Integer, 1, _whole, _lowest)
_define(bits.highest, types.Integer, 1, _whole, _highest)
_define(bits.members, types.Integer, 1, lambda _: _Members(), cgutils.alloca_once_value)
