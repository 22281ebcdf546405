"""The theorems about one instance: `exists`, `none` and `optimal`."""

from collections.abc import Sequence
from fractions import Fraction

from fairsearch.exporting.coq.properties import domain_properties, model_name
from fairsearch.exporting.coq.refutations import Check
from fairsearch.exporting.coq.terms import Definitions, boolean, integer, listed, vector
from fairsearch.exporting.coq.theorem import Theorem, computed, groups_line, has_allocation, in_words, rule
from fairsearch.verifier.problem import Document

_MAX_SPELLED_OUT = 2_000  # Values. A larger table gives names to its repeated rows.


def instance_theorem(
    document: Document,
    kind: str,
    c: int | None,
    consensus: bool,
    bundles: Sequence[Sequence[int]] | None,
    check: Check | None,
) -> Theorem:
    """The theorem, whether or not it is true. No `c` means EFX."""
    name, proof = in_words(c, consensus), _reduction(document, consensus)

    def has(notion: str) -> str:
        return has_allocation("the_instance", notion, consensus, document.groups is not None)

    words, claim = f"a complete {name} allocation", has("EFX" if c is None else f"EF {integer(c)}")
    script = "exact found."
    if kind == "none":
        words, claim = f"no complete {name} allocation", f"~ {claim}"
        script = f"intros H. exact (refuted (proj2 (restated {rule(c)}) H))."
    else:
        proof += _allocation(rule(c), bundles or ())
    if kind == "optimal" and c is not None:
        words += ", and none for a smaller c"
        claim = f"({claim}) /\\\n  forall c, (c < {integer(c)})%N -> ~ {has('EF c')}"
        least = f"exact (least_sound _ _ _ {integer(c)} _ _ refuted c L (proj2 (restated (Some c)) H))."
        script = f"split. {script} intros c L H. {least if c else 'lia.'}"
    if check:
        proof += _refutation(rule(c and c - (kind == "optimal")), check)
    domain = domain_properties(document)
    for number, fact in enumerate(domain):
        proof.append(computed(f"domain{number}", f"in_table {_table(document)} {fact.test}"))
    facts = "".join(f"split. exact ({fact.lemma} domain{number}). " for number, fact in enumerate(domain))
    proof.append(f"Lemma checked : claim. Proof. {facts}{script} Qed.")
    return Theorem(
        f"The instance has {', '.join(fact.words for fact in domain)}. It has {words}.",
        _numbers(document),
        "".join(f"{fact.statement} the_instance /\\\n  " for fact in domain) + claim,
        ["properties", *(check.checkers if check else [])],
        proof,
    )


def _table(document: Document) -> str:
    return f"{len(document.values)} copies ({model_name(document)} values)"


def _allocation(notion: str, bundles: Sequence[Sequence[int]]) -> list[str]:
    counts = listed(map(vector, bundles), ";\n  ")
    return [
        f"Definition counts : list vector := {counts}.",
        computed("is_content", f"is_fair (reduced {notion}) counts"),
        f"Definition agreeing := exists_sound _ _ _ _ (is_reduced {notion}) _ is_content.",
        f"Definition found := proj1 (restated {notion}) agreeing.",
    ]


def _refutation(notion: str, check: Check) -> list[str]:
    sound = f"{check.checkers[-1]}_sound _ _ is_refuted"
    return [
        *check.definitions,
        computed("is_refuted", f"{check.checkers[-1]}_refutes (reduced {notion}) {check.hint}"),
        f"Definition refuted := none_sound _ _ _ _ (is_reduced {notion}) ({sound}).",
    ]


def _teams(document: Document) -> list[list[int]]:
    return [[document.agents[name] for name in group] for group in (document.groups or {}).values()]


def _numbers(document: Document) -> list[str]:
    """The instance as the certificate has it, without its names."""
    rows = Definitions("row")
    large = sum(len(row) for table in document.values for row in table) > _MAX_SPELLED_OUT
    distinct = {tuple(row) for table in document.values for row in table}
    named = large and 2 * len(distinct) < sum(map(len, document.values))

    def spelled(row: Sequence[int | Fraction]) -> str:
        return rows.name("list Q", f"{vector(row)}%Q") if named else vector(row)

    if document.model == "standard":
        tables = [spelled(table[0]) for table in document.values]
    else:
        tables = [listed(map(spelled, table), "; " if named else ";\n    ") for table in document.values]
    values = listed(tables, ";\n   ")
    sort = "list (list Q)" if document.model == "standard" else "list (list (list Q))"
    agents, items = len(document.values), sum(document.copies)
    return [
        f"(* The instance. Agents: {agents}. Items: {integer(items)}. *)",
        *rows.lines(),
        f"Definition values : {sort} :=\n  {values}%Q.",
        f"Definition copies : list N := {vector(document.copies)}%N.",
        *([groups_line(_teams(document))] if document.groups else []),
        f"Definition the_instance := from_table {_table(document)}.\n",
    ]


def _reduction(document: Document, consensus: bool) -> list[str]:
    """The verifier's rows and types, which Coq checks against the instance."""
    problem, rows = document.problem, Definitions("integers")
    names = [rows.name("vector", vector(row)) for row in problem.rows]
    row_of: Sequence[Sequence[int]] = problem.row_of
    kinds = (document.type_of.get(column, 0) for column in range(len(document.copies)))
    shared, value = boolean(consensus), f"({model_name(document)} values)"
    team, seen, restated = "alone", f"(fun _ => {value})", "restated_alone"
    if document.groups:
        team, seen, restated = "(fun g => nth g groups [])", f"(as_member {value})", "restated_among groups"
        own_rows: dict[int, int] = {}
        for g, members in enumerate(_teams(document)):
            others = problem.teammates[g] if problem.teammates else ()
            own_rows |= dict(zip(members, (problem.row_of[g][g - 1], *others)))
        row_of = [[own_rows[agent]] * problem.agents for agent in sorted(own_rows)]
    table = listed((listed(names[index] for index in numbers) for numbers in row_of), ";\n  ")
    return [
        *rows.lines(),
        f"Definition rows : list (list vector) := {table}.",
        f"Definition kinds := map N.to_nat {vector(kinds)}%N.",
        f"Definition reduced k := Build_problem (Build_setting {problem.agents} {team} {shared} k)",
        f"  {vector(problem.copies)} (fun i h => nth h (nth i rows []) []).",
        computed("is_reduced k", f"reduces copies {seen} kinds (reduced k)"),
        f"Definition restated := {restated} {_table(document)} {shared}.",
    ]
