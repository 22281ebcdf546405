"""Teaches numba the records of `records.py`. A record is the address of its fields, one word each."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from fairsearch.runtime.compiling.lowering import CheckedPointer
from fairsearch.runtime.compiling.target import VARIABLE, Kind, Layout

_WORD = ir.IntType(64)


def numba_type(kind: Kind, checked: bool) -> Any:
    if isinstance(kind, Layout):
        return _Record(kind, checked)
    if kind is None or kind == VARIABLE:
        return types.int64
    return (CheckedPointer if checked else types.CPointer)(getattr(types, kind))


class _Record(types.Type):
    def __init__(self, layout: Layout, checked: bool) -> None:
        self.kinds, self.checked = dict(layout.fields), checked
        super().__init__(f"{layout.record.__module__}.{layout.record.__name__}")

    def field_type(self, name: str) -> Any:
        return numba_type(self.kinds[name], self.checked) if name in self.kinds else None

    def address(self, context: Any, builder: Any, words: Any, name: str) -> Any:
        word = builder.gep(words, [_WORD(list(self.kinds).index(name))])
        return builder.bitcast(word, context.get_value_type(self.field_type(name)).as_pointer())


@register_model(_Record)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, record: _Record) -> None:
        super().__init__(manager, record, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Record

    def generic_resolve(self, record: _Record, name: str) -> Any:  # type: ignore[override]
        return record.field_type(name)


@lower_getattr_generic(_Record)
def _get(context: Any, builder: Any, record: _Record, words: Any, name: str) -> Any:
    value = builder.load(record.address(context, builder, words, name))
    if record.kinds[name] != VARIABLE:  # LLVM may then keep it in a register, as it would a parameter.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_setattr_generic(_Record)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    record, given = signature.args
    if record.kinds[name] != VARIABLE:
        raise TypeError(f"a kernel assigns to `{name}` of {record}, which is not a Variable")
    value = context.cast(builder, values[1], given, types.int64)
    builder.store(value, record.address(context, builder, values[0], name))
