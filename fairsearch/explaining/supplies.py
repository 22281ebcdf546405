"""The supply bound in words: the bundles together have just the items that there are."""

from collections import defaultdict

from fairsearch.display.words import plural
from fairsearch.explaining import prose
from fairsearch.explaining.prose import formula, series
from fairsearch.explaining.subject import Subject
from fairsearch.verifier.problem import Row


def weighed(subject: Subject, weights: Row, lightest: list[int], total: int) -> str:
    """Each agent's bundle weighs at least `lightest`. Negative weights are told as an upper bound."""
    sign = -1 if max(weights, default=0) <= 0 else 1
    weights, amounts = tuple(sign * weight for weight in weights), [sign * amount for amount in lightest]
    slack, counts = total - sum(lightest), set(weights) <= {0, 1}
    if counts and sign < 0 and total < 0 and not any(amounts):
        names = (name for name, weight in zip(subject.type_names, weights) if weight)
        return f"Now nobody can hold {series(map(prose.name, names), 'or')}."
    if not counts:
        opening, there = f"If we weigh the items by {prose.row(weights)}, then", "all items weigh"
    else:
        opening = "Now" if all(weights) else f"Now, of the items in {subject.set_of(weights)},"
        there = "there is" if sign * total == 1 else "there are"
    bounds = _bounds(subject, amounts, "at most" if sign < 0 else "at least", counts)
    sums = f"{opening} {bounds}. That makes {formula(f'{sum(amounts):,}')}"
    if slack < 0:
        return f"{sums}, but {there} {formula(f'{sign * total:,}')}."
    gap = f"is more than {slack:,} {'below' if sign < 0 else 'above'}" if slack else "differs from"
    return f"{sums}, and {there} {formula(f'{sign * total:,}')}. So no bundle {gap} its bound."


def _bounds(subject: Subject, amounts: list[int], side: str, counts: bool) -> str:
    by_amount: dict[int, list[int]] = defaultdict(list)
    for agent, amount in enumerate(amounts):
        by_amount[amount].append(agent)
    clauses = []
    for amount, agents in sorted(by_amount.items(), reverse=True):
        everyone, much = len(by_amount) == 1, plural(amount, "item") if counts else formula(f"{amount:,}")
        bound = "none" if counts and (side, amount) == ("at most", 0) else f"{side} {much}"
        if everyone or len(agents) == 1:
            who = f"each {subject.noun}" if everyone else subject.holder(agents[0])
            clauses.append(f"{who} has {bound}")
        else:
            clauses.append(f"{subject.holders(agents)} have {bound}{' each' * (bound != 'none')}")
    return ", and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
