"""The results of `search`, `prove` and `shrink` in words."""

from typing import Any

from fairsearch.constructions.catalogue_frontier import frontier, known_in_words
from fairsearch.display.sentences.parts import paragraphs, trust
from fairsearch.display.text import allocation_table, instance_table
from fairsearch.display.words import plural
from fairsearch.finding.search import SearchResult
from fairsearch.finding.shrink import ShrinkResult
from fairsearch.model.instance import Instance
from fairsearch.model.membership import group_sizes
from fairsearch.proving.prove import ProveResult
from fairsearch.proving.texts import Texts


def in_words(result: SearchResult | ProveResult | ShrinkResult, asked: dict[str, Any]) -> str:
    """`asked` has the arguments of the call that gave the result."""
    if isinstance(result, ShrinkResult):
        return _shrunk(result)
    texts = _texts(asked)
    if result.instance is not None:
        return _counterexample(result, result.instance, texts)
    words = _searched(result, texts) if isinstance(result, SearchResult) else _proved(result, texts)
    return paragraphs(words, result.scope and f"This is about {result.scope}.", advice(result, asked))


def _texts(asked: dict[str, Any]) -> Texts:
    return Texts.checked(*map(asked.get, ("c", "consensus", "notion", "where", "implies", "max_weight")))


def advice(result: SearchResult | ProveResult | ShrinkResult, asked: dict[str, Any]) -> str | None:
    """After a search that ended unknown: what the catalogue knows, and how to go on."""
    if not isinstance(result, SearchResult) or result.status != "unknown":
        return None
    if asked["campaign"]:
        way = f"To go on, repeat the command with more time: it resumes from {asked['campaign']}."
    else:
        way = "To go on, give a longer --time-limit, and --campaign FILE so that a later run resumes."
    if result.scope:
        way += ' A small --max-value is quicker, and --where "m == 8" goes straight to one size.'
    elif result.strategy == "complete":
        way += " --strategy auto looks for larger counterexamples, and a small --max-value is quicker."
    else:
        way += " Only --strategy complete, or prove, can rule a size out: give it --max-items."
    return paragraphs(_known(asked), way)


def _known(asked: dict[str, Any]) -> str | None:
    if asked["domain"] is None or any(asked[key] is not None for key in ("graph", "where", "implies")):
        return None
    groups = group_sizes(asked["groups"]) if asked["groups"] else None
    agents = sum(groups) if groups else asked["agents"]
    question = {key: asked[key] for key in ("c", "notion", "consensus", "max_value")}
    return known_in_words(frontier(asked["domain"], agents, groups=groups, **question)) if agents else None


def _up_to(items: int | None) -> str:
    return "any number of items" if items is None else f"at most {plural(items, 'item')}"


def _name(notion: object) -> str:
    return f"'{notion}'" if " " in str(notion).removeprefix("consensus ") else str(notion)


def _reach(items: int | None, texts: Texts) -> str:
    if texts.implies:
        fair, implied = _name(texts.fair), _name(texts.implies)
        return f"in every instance with {_up_to(items)}, every complete {fair} allocation is {implied}"
    return f"every instance with {_up_to(items)} has a complete {_name(texts.fair)} allocation"


def _counterexample(result: SearchResult | ProveResult, instance: Instance, texts: Texts) -> str:
    fault = f"this instance has no {_name(texts.fair)} allocation"
    if texts.implies:
        fault = f"this allocation is {_name(texts.fair)} and not {_name(texts.implies)}"
    fewest = "The search ruled out fewer items." if result.minimal else "It may not be minimal."
    return paragraphs(
        f"{result.status}: {fault}. {trust(result.certified)} {fewest}",
        (result.allocation and allocation_table(result.allocation, "group" if instance.groups else "agent"))
        or None,
        instance_table(instance),
        f"Of the seed, it kept {result.kept}." if isinstance(result, SearchResult) and result.kept else None,
        result.scope and f"The search was over {result.scope}.",
    )


def _searched(result: SearchResult, texts: Texts) -> str:
    if result.status == "none":
        return f"none: {_reach(result.none_up_to, texts)}. {trust(result.certified)}"
    cleared = f" There is no counterexample with {_up_to(result.none_up_to)}." * bool(result.none_up_to)
    if result.strategy == "complete":
        return f"unknown: {result.reason or 'a limit was reached'}.{cleared}"
    best = f" The nearest miss: {result.best}." if result.best else ""
    return f"unknown: {plural(result.jobs, 'job')} found nothing, which proves nothing.{best}{cleared}"


def _proved(result: ProveResult, texts: Texts) -> str:
    reach = _reach(result.holds_up_to, texts)
    counts = (
        result.irreducible
        and f"Irreducible multisets of size 0, 1, ...: {', '.join(map(str, result.irreducible))}."
    )
    if result.status == "holds":
        return paragraphs(f"holds: {reach}. {trust(result.certified)}", counts or None)
    return paragraphs(f"unknown: {result.reason}. So far, {reach}.", counts or None)


def _shrunk(result: ShrinkResult) -> str:
    if result.instance is None:
        return "unknown: a limit was reached before the instance was confirmed as a counterexample."
    sense = (
        f"A fair allocation appears on any one step of {', '.join(result.minimal_for)}. "
        if result.minimal_for
        else ""
    )
    caveat = (
        "Smaller counterexamples may exist elsewhere."
        if result.status == "minimal"
        else "A limit was reached."
    )
    headline = (
        f"{result.status}: {plural(result.steps, 'step')} taken, within {result.domain}. {sense}{caveat}"
    )
    return paragraphs(headline, instance_table(result.instance))
