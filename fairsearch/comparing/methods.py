"""The methods of a comparison, and one run of each."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

from fairsearch.allocators.algorithms.algorithm import Algorithm, names_algorithm, read_algorithm
from fairsearch.allocators.algorithms.running import detached
from fairsearch.allocators.allocate import AllocateResult, name_of, require_method, results_of
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance
from fairsearch.model.values import is_list
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.progress import silent
from fairsearch.runtime.workers import Workers, without_ortools

Method = str | Algorithm


def read_methods(given: Any) -> dict[str, Method]:
    """By the name that its rows get. Where two functions have one name, their files tell them apart."""
    if isinstance(given, Mapping):
        return {str(name): _read(method, str(name)) for name, method in given.items()}
    listed = list(given) if is_list(given) else [given]
    methods = [_read(method) for place, method in enumerate(listed) if method not in listed[:place]]
    uses, named = Counter(map(name_of, methods)), dict[str, Method]()
    for method in methods:
        name = first = (
            name_of(method) if isinstance(method, str) or uses[name_of(method)] == 1 else method.long_name
        )
        while name in named:
            uses[first] += 1
            name = f"{first} {1 + uses[first]}"
        named[name] = method
    return named


def _read(given: Any, name: str | None = None) -> Method:
    return read_algorithm(given, name) if names_algorithm(given) else require_method("method", given)


def run_method(
    instance: Instance, method: Method, seed: int, polish: bool, time_limit: float | None
) -> AllocateResult | str:
    """The result, or what went wrong. A user's function gets a worker, so that it can harm no other row."""
    results = partial(results_of, instance, method, seed, polish, silent)
    if isinstance(method, str):
        return [*results()][-1]
    made: AllocateResult | str = f"{method.name} did not end within {time_limit or 0:g} seconds"
    with without_ortools(), Workers(tolerant=True) as workers:
        workers.start(method.name, partial(detached, results))
        for _, event in workers.events(Deadline.after(time_limit)):
            if isinstance(event, AllocateResult):
                made = event
            elif isinstance(event.error, InputError):
                made = str(event.error)
            elif event.killed:
                made = f"{method.name} did not end: {event.cause}"
    return made
