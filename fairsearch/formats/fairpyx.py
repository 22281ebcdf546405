"""Instances as fairpyx holds them: the arguments of its `Instance`, or that object."""

from collections.abc import Mapping
from typing import Any

from fairsearch.formats.text import located
from fairsearch.model.errors import InputError, brief, warn
from fairsearch.model.instance import Instance
from fairsearch.model.values import is_list, plain

_KEYS = ("valuations", "item_capacities", "agents", "items")


def arguments_of(instance: Any) -> dict[str, Any]:
    """The arguments that would rebuild a fairpyx object. It has a function for each."""
    agents, items = list(instance.agents), list(instance.items)
    seats = sum(map(instance.item_capacity, items))
    return {
        "valuations": instance.agent_item_value,
        "item_capacities": instance.item_capacity,
        "agents": agents,
        "items": items,
        "agent_capacities": [agent for agent in agents if instance.agent_capacity(agent) < seats],
        "agent_conflicts": [agent for agent in agents if instance.agent_conflicts(agent)],
        "item_conflicts": [item for item in items if instance.item_conflicts(item)],
    }


def from_fairpyx(document: Mapping[str, Any]) -> Instance:
    values, copies, agents, items = (plain(document.get(key)) for key in _KEYS)
    if callable(values) or callable(copies):
        if not is_list(items) or (callable(values) and not is_list(agents)):
            raise InputError("valuations or capacities that are functions need lists of agents and items")
        values = [[values(agent, item) for item in items] for agent in agents] if callable(values) else values
        copies = [copies(item) for item in items] if callable(copies) else copies
    if items is None and isinstance(values, Mapping) and all(isinstance(v, Mapping) for v in values.values()):
        # An item with seats is to be handed out even if nobody lists it.
        sources = [*values.values(), copies if isinstance(copies, Mapping) else ()]
        items = list({str(item): None for source in sources for item in source})
    instance = Instance(values, model="standard", agents=agents, items=items)
    if copies is not None:
        copies = copies if is_list(copies) or isinstance(copies, Mapping) else [copies] * len(instance.items)
        with located("item_capacities"):
            instance = instance._with(
                values if isinstance(values, Mapping) else instance.values, "standard", copies
            )
    if ignored := [str(key) for key, value in document.items() if key not in _KEYS and _says_anything(value)]:
        warn(
            f"ignored, as an instance holds no capacities and conflicts: {', '.join(map(brief, ignored))}. "
            "A question can take them as capacity, deny and apart"
        )
    return instance


def _says_anything(value: Any) -> bool:
    value = plain(value)
    return len(value) > 0 if is_list(value) or isinstance(value, Mapping) else value is not None
