"""The results of `search`, `prove` and `shrink` in words, each built from the goal that it holds."""

from fairsearch.constructions.catalogue_frontier import frontier, known_in_words
from fairsearch.display.sentences.parts import paragraphs, trust
from fairsearch.display.text import allocation_table, instance_table
from fairsearch.display.words import plural, printable
from fairsearch.finding.planning import takes
from fairsearch.finding.search import SearchResult
from fairsearch.finding.shrink import ShrinkResult
from fairsearch.model.status import Status
from fairsearch.proving import statements
from fairsearch.proving.goal import AlgorithmGoal, EnvyGoal, Goal, TextGoal
from fairsearch.proving.outcome import GoalResult
from fairsearch.proving.prove import ProveResult

ResearchResult = SearchResult | ProveResult | ShrinkResult


def concluded(result: SearchResult | ProveResult) -> str:
    if result._goal is None:
        return _without_goal(result)
    if result.instance is not None:
        return _counterexample(result, result._goal)
    cleared = result.none_up_to if isinstance(result, SearchResult) else result.holds_up_to
    if result.status is Status.UNKNOWN:
        headline = f"unknown: {_stop(result)}.{_reach(result, result._goal, cleared)}"
    elif result.empty_class:
        empty = statements.instances(result._goal, cleared, plural=True)
        headline = f"{result.status}: the class is empty, so nothing was shown about {empty}."
    else:
        headline = f"{result.status}: {statements.theorem(result._goal, cleared)}. {_trust(result)}"
        headline += _skipped(result)
    counts = isinstance(result, ProveResult) and ", ".join(map(str, result.irreducible or ()))
    irreducible = f"Irreducible multisets of size 0, 1, ...: {counts}." if counts else None
    return paragraphs(printable(headline), irreducible, advice(result))


def _without_goal(result: ResearchResult) -> str:
    """Time ran out before there was a goal, or else the result was built by hand."""
    if result.status == Status.UNKNOWN and result.instance is None:
        if isinstance(result, GoalResult) and (result.question or result.reason):
            return printable(
                f"unknown: {result.reason or 'a limit was reached'}. {result.question or ''}".strip()
            )
        return "unknown: the time limit came while the instance was loading."
    asked = isinstance(result, GoalResult) and result.question
    return paragraphs(
        printable(f"{result.status}." + f" The question was: {asked}" * bool(asked)),
        allocation_table(result.allocation) if result.allocation else None,
        instance_table(result.instance) if result.instance else None,
    )


def _trust(result: SearchResult | ProveResult) -> str:
    if not isinstance(result._goal, AlgorithmGoal):
        return trust(result.certified)
    if result.instance is None:
        return f"This rests on {result.rests_on}: it is not certified."
    if result.error:
        return "Such a find has no certificate."
    unfair = "That the allocation is unfair is certified" if result.certified else "There is no certificate"
    return f"{unfair}, and running the function shows that it gives it."


def _stop(result: SearchResult | ProveResult) -> str:
    if isinstance(result, ProveResult) or result.strategy == "complete":
        return result.reason or "a limit was reached"
    best = f". The nearest miss: {result.best}" if result.best else ""
    return f"{plural(result.jobs, 'job')} found nothing, which proves nothing{best}"


def _reach(result: GoalResult, goal: Goal, cleared: int | None) -> str:
    if len(result.skipped) == cleared:
        among = statements.instances(goal, goal.max_items, plural=True)
        return f" No size is ruled out yet among {among}.{_skipped(result)}"
    return f" So far, {statements.theorem(goal, cleared)}.{_skipped(result)}"


def _skipped(result: GoalResult) -> str:
    if not (sizes := result.skipped):
        return ""
    run = len(sizes) > 2 and sizes[-1] - sizes[0] == len(sizes) - 1
    listed = f"{sizes[0]} to {sizes[-1]}" if run else " or ".join(map(str, sizes))
    those = "that size was" if len(sizes) == 1 else "those sizes were"
    return f" No instance with {listed} item{'s' * (sizes != (1,))} meets the condition, so {those} skipped."


def _counterexample(result: SearchResult | ProveResult, goal: Goal) -> str:
    assert result.instance
    fewest = f"It may not be minimal.{_skipped(result)}"
    if result.minimal:
        fewest = f"The search ruled out fewer items{' in its class' * bool(statements.restrictions(goal))}."
    holder = "group" if result.instance.groups else "agent"
    return paragraphs(
        printable(f"{result.status}: {statements.fault(goal, result.error)}. {_trust(result)} {fewest}"),
        allocation_table(result.allocation, holder) if result.allocation else None,
        instance_table(result.instance),
        f"Of the seed, it kept {result.kept}." if isinstance(result, SearchResult) and result.kept else None,
        printable(f"The search was over {statements.instances(goal, goal.max_items, plural=True)}."),
        advice(result),
    )


def shrunk(result: ShrinkResult) -> str:
    if result._goal is None:
        return _without_goal(result)
    if result.instance is None:
        return "unknown: a limit was reached before the instance was confirmed as a counterexample."
    within = f"{result.domain} ({result.scope})" if result.scope else result.domain
    sentences = [
        f"{result.status}: {plural(result.steps, 'step')} taken, within {within}.",
        fault_sentence(result._goal, result.error),
    ]
    if result.minimal_for:
        effect = "ends this failure" if isinstance(result._goal, AlgorithmGoal) else "gives a fair allocation"
        sentences.append(f"Any one step of {', '.join(result.minimal_for)} {effect}, or leaves that class.")
    minimal = result.status is Status.MINIMAL
    sentences.append("Smaller counterexamples may exist elsewhere." if minimal else "A limit was reached.")
    allocation = allocation_table(result.allocation) if result.allocation else None
    return paragraphs(
        printable(" ".join(sentences)), allocation, instance_table(result.instance), advice(result)
    )


def fault_sentence(goal: Goal, error: str | None) -> str:
    fault = statements.fault(goal, error)
    return f"{fault[0].upper()}{fault[1:]}."


def advice(result: ResearchResult) -> str | None:
    """What a find needs that the user may not expect; or, after a search ended unknown, how to go on."""
    if result.negative_utilities:
        if isinstance(result, ShrinkResult):
            return (
                "Some utilities are negative. From an instance that has none, --nonnegative keeps them out."
            )
        return (
            "Some of these utilities are negative, since a domain speaks only of their differences. "
            "Add --nonnegative to keep every V at 0 or more."
        )
    if (
        not isinstance(result, SearchResult)
        or result.status is not Status.UNKNOWN
        or not (goal := result._goal)
    ):
        return None
    if isinstance(goal, AlgorithmGoal) and "within the limits" not in (result.reason or "within the limits"):
        return None  # More time would not help.
    if campaign := result._given.campaign:
        ways = [f"To go on, repeat the command with more time: it resumes from {campaign}."]
    else:
        ways = ["To go on, give a longer --time-limit, and --campaign FILE so that a later run resumes."]
    if result.strategy != "complete":
        if takes("complete", goal):
            ways.append("Only --strategy complete, or prove, can rule a size out: give it --max-items.")
        return paragraphs(_known(goal), " ".join(ways))
    if takes("auto", goal):
        ways.append("--strategy auto looks for larger counterexamples.")
    if (goal.domain.max_value or 3) > 2:
        ways.append("A small --max-value is quicker.")
    if isinstance(goal, TextGoal) and goal.where is None:
        ways.append('--where "m == 8" goes straight to one size.')
    return paragraphs(_known(goal), " ".join(ways))


def _known(goal: Goal) -> str | None:
    """What the catalogue says, if it speaks of this very class."""
    if statements.restrictions(goal) or goal.shown_by_allocation:
        return None
    if isinstance(goal, EnvyGoal):
        notion, c, consensus = goal.fairness.notion.name, goal.c, goal.fairness.consensus
    else:
        notion, c, consensus = str(goal.fairness), 1, False
    known = frontier(
        goal.domain.name,
        goal.people,
        c=c,
        notion=notion,
        consensus=consensus,
        groups=goal.groups,
        max_value=goal.domain.max_value,
    )
    return known_in_words(known)


def why_no_certificate(result: ResearchResult) -> str | None:
    """For a theorem that came without one, where a limit is not the cause."""
    if result.error:
        return "a function that gives no allocation leaves nothing to certify"
    if result.status not in (Status.HOLDS, Status.NONE):
        return None
    if isinstance(result._goal, AlgorithmGoal):
        return "a theorem about an algorithm has no certificate, since the verifier runs no Python"
    if isinstance(result._goal, TextGoal):
        return (
            "a theorem has a certificate only for EF-c and EFX, with no --where or --implies, "
            "and no --nonnegative beside a graph"
        )
    return "z3 proved this, and it writes no proof. With --max-value, whole values get one"
