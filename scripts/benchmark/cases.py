"""The tables of docs/speed.md: what each case runs, on which files, and beside which peers."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import fairsearch

ROOT = Path(__file__).resolve().parents[2]
SEED = 2026

Make = Callable[[], Any]


@dataclass(frozen=True)
class Case:
    """`commands` are fairsearch's, run in turn. A peer is a script of peers/, with its arguments."""

    name: str
    commands: list[str]
    files: dict[str, Make] = field(default_factory=dict)
    peers: dict[str, str] = field(default_factory=dict)
    limit: float = 60


@dataclass(frozen=True)
class Table:
    """`steps` head the columns of our commands. The tables that are `long` run only when they are named."""

    steps: list[str]
    cases: list[Case]
    long: bool = False


def _first(pattern: str) -> "fairsearch.Instance":
    return fairsearch.load(
        min([*ROOT.glob(f"tests/cases/{pattern}.json*"), *ROOT.glob(f"models/{pattern}.json")])
    )


def stored(name: str) -> tuple[str, Make]:
    return name, partial(_first, name)


def drawn(family: str, agents: int, items: int) -> tuple[str, Make]:
    return f"{family} {agents} x {items}", lambda: fairsearch.generate(family, agents, items, seed=SEED)


def external(agents: int, items: int) -> tuple[str, Make]:
    """What each agent gains when each holds each item is drawn from 0 to 99."""

    def make() -> "fairsearch.Instance":
        import numpy as np

        return fairsearch.Instance(np.random.default_rng(SEED).integers(100, size=(agents, agents, items)))

    return f"externalities {agents} x {items}", make


def steep(agents: int, copies: int) -> tuple[str, Make]:
    """Four types, which each row values at 1, 2, 4 and 8 in a random order."""

    def make() -> "fairsearch.Instance":
        import numpy as np

        values = np.random.default_rng(SEED).permuted(np.tile([1, 2, 4, 8], (agents, agents, 1)), axis=2)
        values[np.diag_indices(agents)] = 0
        return fairsearch.Instance(values, model="asymmetric", copies=[copies] * 4)

    return f"steep {agents} x {4 * copies}", make


def deciding(instance: tuple[str, Make], c: int, limit: float = 60) -> Case:
    name, make = instance
    peers = {"CP-SAT": f"solvers.py cpsat case.json {c}", "HiGHS": f"solvers.py milp case.json {c}"}
    files = {"case.json": lambda: make().to_asymmetric()}
    return Case(f"{name}, c = {c}", [f"solve case.json --c {c}"], files, peers, limit)


def certified(command: str) -> list[str]:
    return [f"{command} --certificate proof.json.gz", "verify proof.json.gz"]


def checking(instance: tuple[str, Make], c: int) -> Case:
    case, peers = deciding(instance, c), {"CaDiCaL and lrat-trim": f"solvers.py lrat case.json {c}"}
    return Case(case.name, certified(*case.commands), case.files, peers)


def beside_all(instance: tuple[str, Make], c: int, label: str = "", flags: str = "") -> Case:
    """A checked answer, beside peers of which only the last checks its own."""
    case, scripts = (
        deciding(instance, c),
        {"CP-SAT": "cpsat", "HiGHS": "milp", "CaDiCaL and lrat-trim": "lrat"},
    )
    peers = {peer: f"solvers.py {script} case.json {c} {flags}" for peer, script in scripts.items()}
    return Case(case.name + label, certified(f"{case.commands[0]} {flags}"), case.files, peers)


def by_sat(instance: tuple[str, Make], c: int) -> Case:
    case = deciding(instance, c)
    return Case(
        f"{case.name}, by `sat`", certified(f"{case.commands[0]} --backend sat"), case.files, limit=600
    )


def larger(instance: tuple[str, Make], c: int) -> Case:
    return replace(checking(instance, c), peers={}, limit=600)


def proving(domain: str, n: int, m: int, top: int) -> Case:
    command = f"prove --domain {domain} --agents {n} --items {m} --max-value {top}"
    peers = {"CaDiCaL": f"solvers.py cadical {domain} {n} {m} {top}"}
    return Case(f"{domain} {n} x {m}, values to {top}", [command], peers=peers)


def theorem(domain: str, n: int, m: int | None) -> Case:
    command = f"prove --domain {domain} --agents {n}{f' --items {m}' * bool(m)}"
    return Case(f"{domain} {n} x {m or 'any number'}", certified(command), limit=120)


def notion(instance: tuple[str, Make], label: str, options: str, peer: str) -> Case:
    name, make = instance
    peers = {"z3": f"smt.py {peer} case.json"}
    return Case(f"{name}, {label}", certified(f"solve case.json {options}"), {"case.json": make}, peers)


def searching(name: str, options: str, peer: str) -> Case:
    return Case(name, [f"search {options}"], peers={"z3": f"smt.py {peer}"})


def algorithm(name: str, command: str, function: str, options: str) -> Case:
    file = shlex.quote(f"{ROOT / 'tests' / 'cases' / 'algorithms.py'}:{function}")
    return Case(name, [f"{command} --algorithm {file} --graph none {options}"])


def _copies(count: int) -> "fairsearch.Instance":
    values = fairsearch.generate("additive", 6, 8).values
    return fairsearch.Instance(values, model="asymmetric", copies=[count] * 8)


_FILES: dict[str, Make] = {
    "cycle.json": stored("cycle-3x3")[1],
    "hub-48.json": lambda: fairsearch.construct("hub", 48),
    "ten-copies.json": partial(_copies, 10),
    "million-copies.json": partial(_copies, 10**6),
    "200x1000.npz": lambda: fairsearch.generate("additive", 200, 1000),
    "allocation.json": lambda: fairsearch.allocate("200x1000.npz", "random").allocation,
}


def single(command: str) -> Case:
    return Case(f"`{command}`", [command], {name: make for name, make in _FILES.items() if name in command})


TABLES = {
    "checked": Table(
        ["solve", "verify"],
        [
            checking(stored("goods-6x12"), 0),
            checking(drawn("additive", 8, 10), 0),
            checking(drawn("no-chores", 7, 16), 0),
            checking(stored("hub-31"), 1),
            *(checking(stored(f"no-chores-{size}"), 1) for size in ("6x10", "7x11", "9x14", "12x19")),
        ],
    ),
    "constrained": Table(
        ["solve", "verify"],
        [
            beside_all(stored("binary-20x29"), 1),
            beside_all(
                drawn("no-chores", 12, 30),
                1,
                ", all four kinds",
                "--capacity 3 --give a1=x1 --deny a2=x2 --apart x3,x4 --apart x5,x6",
            ),
            beside_all(
                drawn("no-chores", 7, 16), 1, ", five gifts", " ".join(f"--give a1=x{x}" for x in range(1, 6))
            ),
        ],
    ),
    "long": Table(
        ["solve", "verify"],
        [
            by_sat(stored("binary-20x29"), 1),
            larger(stored("binary-32x48"), 1),
            larger(stored("goods-9x24"), 0),
            larger(steep(38, 15), 1),
        ],
        long=True,
    ),
    "deciding": Table(
        ["fairsearch"],
        [
            *(deciding(stored(name), 1) for name in ("hub-31", "hub-31-less-one", "binary-40x100")),
            *(deciding(stored(name), 1) for name in ("hadamard-33", "goods-12x30", "mixed-12x12")),
            *(deciding(stored(name), 1) for name in ("hadamard-9", "cycle-3x3", "copies-3x5")),
            deciding(stored("goods-6x12"), 0),
            deciding(drawn("binary-no-chores", 30, 75), 1),
            deciding(drawn("no-chores", 12, 30), 1),
            deciding(drawn("additive", 12, 12), 1),
            deciding(drawn("no-chores", 6, 12), 0),
            deciding(drawn("no-chores", 7, 16), 0),
            deciding(drawn("additive", 8, 10), 0),
        ],
    ),
    "hard": Table(
        ["fairsearch"],
        [
            deciding(stored("goods-9x24"), 0, 30),
            *(deciding(stored(name), 1, 30) for name in ("dense-60x100", "steep-40x64", "hadamard-65")),
        ],
    ),
    # Stored cases from Feige, Sapir and Tauber (arXiv:2104.04977); He and Tao (arXiv:2606.08872); Deligkas
    # et al. (arXiv:2511.08160); Sharma's TheoremDep; and Gölz and Yaghoubizade (AAAI 2026), in that order.
    "notions": Table(
        ["solve", "verify"],
        [
            notion(stored("consensus-6"), "consensus EF2", "--c 2 --consensus", "consensus"),
            notion(stored("no-mms-3x9"), "MMS", "--notion mms", "mms"),
            notion(drawn("standard", 3, 12), "MMS", "--notion mms", "mms"),
            notion(external(3, 12), "MMS", "--notion mms", "mms"),
            notion(stored("no-efx-chores-4x13"), "EFX", "--notion efx", "efx"),
            notion(stored("impact-2x3"), "greatest impact and EF1", "--notion 'sim and ef1'", "impact"),
            notion(stored("weights-3x7"), "weighted EF1", "--notion wef1", "wef1"),
            notion(stored("no-prop1-triples"), "PROP1", "--notion prop1", "prop1"),
        ],
    ),
    "searching": Table(
        ["fairsearch"],
        [
            searching(
                "EFX without MMS, 2 agents with goods",
                "--domain no-chores --graph none --agents 2 --notion efx --implies mms",
                "efx-without-mms",
            ),
            searching(
                "no EQ1, 2 agents with goods and chores",
                "--domain additive --graph none --agents 2 --notion eq1",
                "no-eq1",
            ),
            searching(
                "no EF1 with PO, 3 agents with externalities",
                "--domain additive --agents 3 --notion 'ef1 and po'",
                "no-ef1-po",
            ),
        ],
    ),
    "proving": Table(
        ["fairsearch"],
        [
            proving("additive", 3, 3, 2),
            proving("additive", 4, 3, 1),
            *(proving("binary-no-chores", n, m, 1) for n, m in ((4, 6), (4, 7), (3, 9))),
            proving("binary", 3, 7, 1),
        ],
    ),
    "theorems": Table(
        ["prove", "verify"],
        [
            theorem("binary", 3, None),
            *(theorem("binary-no-chores", n, m) for n, m in ((4, 9), (4, 10), (5, 8), (6, 8))),
            *(theorem("no-chores", n, m) for n, m in ((3, 7), (4, 6))),
        ],
    ),
    "algorithms": Table(
        ["seconds"],
        [
            *(
                algorithm(
                    f"round robin is EF1, 3 x {m}",
                    "prove",
                    "round_robin",
                    f"--domain no-chores --agents 3 --items {m}",
                )
                for m in (5, 6)
            ),
            algorithm(
                "envy cycles are EF1, 3 x 5",
                "prove",
                "envy_cycles",
                "--domain no-chores --agents 3 --items 5",
            ),
            algorithm(
                "envy cycles fail for chores, 3 x 5",
                "search",
                "envy_cycles_for_chores",
                "--domain additive --agents 3 --where 'all(V(i, i, x) <= 0 for i in agents for x in items)'",
            ),
            algorithm(
                "a failure on one plane, 3 x 3", "search", "slips_on_a_plane", "--domain no-chores --agents 3"
            ),
        ],
    ),
    "commands": Table(
        ["seconds"],
        [
            single("solve --help"),
            single("solve cycle.json"),
            single("solve hub-48.json --c 1 --certificate proof.json.gz"),
            single("solve ten-copies.json --c 1"),
            single("solve million-copies.json --c 1"),
            single("check 200x1000.npz allocation.json"),
            single("search --domain additive --agents 3 --max-value 2"),
        ],
    ),
}
