"""The instances of a comparison: those given, and each family at each size and seed."""

import math
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

from fairsearch.constructions.construct import NAMES, construct
from fairsearch.constructions.generate import FAMILIES, FAMILIES_WITH_DENSITY, checked_density, generate
from fairsearch.fairness.omissions import warn_of_omissions
from fairsearch.formats.documents import has_own_keys
from fairsearch.formats.instances import load
from fairsearch.formats.text import is_path, located
from fairsearch.model.arguments import one_of, whole
from fairsearch.model.errors import InputError, brief, warn
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.values import is_list

DEFAULT_FAMILIES = ("binary-no-chores", "hadamard")
DEFAULT_AGENTS = (5, 9, 17, 25, 33)  # The paper's instance can be built for each.
# With n items round-robin cannot miss EF1, and with 2n the optimal c is 0 wherever we could find it.
DEFAULT_ITEMS = ("1.25n",)

_MULTIPLE = re.compile(r"(\d{1,9}(?:\.\d{1,5})?|\.\d{1,5})?n", re.ASCII)


@dataclass(frozen=True)
class Trial:
    label: str
    seed: int
    build: Callable[[], Instance]
    density: float | None = None
    items_per_agent: float | None = None


def listed(values: Any) -> list[Any]:
    return list(values) if is_list(values) else [values]


def labelled(instances: Any) -> list[tuple[str, Any]]:
    """Each instance's source, with the name that its rows get."""
    if isinstance(instances, Mapping) and _names_instances(instances):
        names = [str(name) for name in instances]
        if len({name.strip() for name in names} - {""}) < len(names):
            raise InputError("instances: each needs a name of its own, which is not blank")
        return list(zip(names, instances.values()))
    sources = enumerate(listed(instances), 1)
    return [(str(source) if is_path(source) else f"instance {number}", source) for number, source in sources]


def _names_instances(given: Mapping[Any, Any]) -> bool:
    """A dict can also be one instance, by agent or as a document. Where it reads as one, it is."""
    if not given or any(isinstance(value, Instance) for value in given.values()):
        return True
    if has_own_keys(given) or _loads(given):
        return False
    return any(is_path(value) or _loads(value) for value in given.values())


def _loads(source: Any) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            load(source)
        except InputError:
            return False
    return True


def given_trials(sources: list[tuple[str, Any]], seeds: list[int]) -> Iterator[Trial]:
    for label, source in sources:
        if is_path(source):
            instance = load(source)
        else:
            with located(label):
                instance = load(source)
        instance._refuse_groups(f"{label}: compare")
        warn_of_omissions(instance, Fairness(0))
        yield from (Trial(label, seed, partial(load, instance)) for seed in seeds)


def family_trials(
    family: Any, agents: list[Any], items: list[Any], seeds: list[int], max_value: int | None, density: Any
) -> Iterator[Trial]:
    """An option goes to the families that take it, and is refused if none does."""
    families = _families(family)
    if not families and (agents or items):
        raise InputError("numbers of agents and items need a family")
    if items and set(families) <= set(NAMES):
        raise InputError(f"the construction {families[0]} sets its own number of items")
    if density is not None and set(families).isdisjoint(FAMILIES_WITH_DENSITY):
        raise InputError(f"density needs one of the families {', '.join(FAMILIES_WITH_DENSITY)}")
    density = checked_density(density)
    with_values = [name for name in families if name in FAMILIES and not name.startswith("binary")]
    for name in families:
        if name in NAMES:
            for instance in _constructions(name, agents, strict=len(families) == 1):
                yield from (Trial(name, seed, partial(load, instance)) for seed in seeds)
            continue
        top = max_value if name in with_values or not with_values else None
        chance = density if name in FAMILIES_WITH_DENSITY else None
        for given, size, seed in product(agents or DEFAULT_AGENTS, items or DEFAULT_ITEMS, seeds):
            n = whole("agents", given, 1)
            m, per_agent = _items(size, n)
            build = partial(generate, name, n, m, seed=seed, max_value=top, density=chance)
            yield Trial(name, seed, build, chance, per_agent)


def _families(given: Any) -> list[str]:
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",")]
    names = [] if given is None else listed(given)
    return list(dict.fromkeys(one_of("family", name, (*FAMILIES, *NAMES)) for name in names))


def _items(size: Any, agents: int) -> tuple[int, float | None]:
    """The number of items, and the multiple of the agents if it was given as one."""
    if not isinstance(size, str):
        return whole("items", size), None
    if not (found := _MULTIPLE.fullmatch(size.strip())):
        raise InputError(f"items: expected a number, or a multiple such as 2n or 1.5n, found {brief(size)}")
    multiple = Fraction(found[1] or 1)  # In floats, 1.1 * 50 would round up to 56.
    return math.ceil(multiple * agents), float(multiple)


def _constructions(name: str, agents: list[Any], strict: bool) -> list[Instance]:
    """Families share one list of sizes, so beside others a construction takes those that it can."""
    built, refused = [], {}
    for n in [whole("agents", n) for n in agents or DEFAULT_AGENTS]:
        try:
            built.append(construct(name, n))
        except InputError as error:
            refused[n] = error
    if refused and (not built or (strict and agents)):
        raise next(iter(refused.values()))
    if refused:
        warn(f"left out {name} for {', '.join(map(str, refused))} agents: {next(iter(refused.values()))}")
    return built
