"""Time whole fairsearch commands beside their peers, and print Markdown tables. Run it on an idle machine."""

import argparse
import compileall
import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

import fairsearch

ROOT = Path(__file__).resolve().parents[2]
FAIRSEARCH = [sys.executable, "-m", "fairsearch"]
PEERS = [sys.executable, str(Path(__file__).with_name("peers.py"))]
SLOW = 2.0  # Ratios count where the best peer needs this many seconds.

STORED = [
    *((name, 1) for name in ("hub-31", "hub-31-less-one", "binary-40x100", "hadamard-33")),
    *((name, 1) for name in ("goods-12x30", "mixed-12x12", "hadamard-9", "cycle-3x3", "copies-3x5")),
    ("goods-6x12", 0),
]
DRAWN = [
    ("binary-no-chores", 30, 75, 1),
    ("no-chores", 12, 30, 1),
    ("additive", 12, 12, 1),
    ("no-chores", 6, 12, 0),
    ("no-chores", 7, 16, 0),
    ("additive", 8, 10, 0),
]
FAMILIES = [
    ("additive", 3, 3, 2),
    ("additive", 4, 3, 1),
    ("binary-no-chores", 4, 6, 1),
    ("binary-no-chores", 4, 7, 1),
    ("binary-no-chores", 3, 9, 1),
    ("binary", 3, 7, 1),
]
ANSWERS = {"exists": "yes", "fails": "yes", "none": "no", "holds": "no", "SAT": "yes", "UNSAT": "no"}


@dataclass(frozen=True)
class Timing:
    seconds: float
    answer: str

    def __str__(self) -> str:
        return f"> {self.seconds:.0f}" if self.answer == "unknown" else f"{self.seconds:.2f}"


def timed(command: list[str], limit: float) -> Timing:
    """The median of three runs if the command is quick, and otherwise one run."""
    seconds: list[float] = []
    while len(seconds) < 3 and sum(seconds) < SLOW:
        began = time.perf_counter()
        try:
            printed = subprocess.run(command, capture_output=True, text=True, timeout=limit).stdout.strip()
        except subprocess.TimeoutExpired:
            return Timing(limit, "unknown")
        seconds.append(time.perf_counter() - began)
    word = json.loads(printed)["status"] if printed.startswith("{") else printed
    if ANSWERS.get(word, word) not in ("yes", "no", "unknown"):
        raise RuntimeError(f"{command} gave no answer")
    return Timing(median(seconds), ANSWERS.get(word, word))


Contest = tuple[str, list[str], dict[str, list[str]]]  # A case, our command, and the peers' commands.


def deciding(folder: Path, seed: int, limit: float) -> Iterator[Contest]:
    cases = [(name, fairsearch.load(next(ROOT.glob(f"tests/cases/{name}.json*"))), c) for name, c in STORED]
    cases += [(f"{kind} {n} x {m}", fairsearch.generate(kind, n, m, seed=seed), c) for kind, n, m, c in DRAWN]
    for name, instance, c in cases:
        fairsearch.save(instance.to_asymmetric(), path := str(folder / "case.json"))
        peers = {
            label: [*PEERS, peer, path, str(c), str(limit)]
            for label, peer in (("CP-SAT", "cpsat"), ("HiGHS", "milp"))
        }
        yield f"{name}, c = {c}", [*FAIRSEARCH, "solve", path, "--c", str(c), "--json"], peers


def proving(folder: Path) -> Iterator[Contest]:
    for domain, n, m, top in FAMILIES:
        peers = {"CaDiCaL": [*PEERS, "cadical", domain, str(n), str(m), str(top)]}
        if shutil.which("depqbf"):
            fairsearch.export(domain=domain, agents=n, items=m, max_value=top, out=folder / "case.qdimacs")
            peers["DepQBF"] = ["depqbf", str(folder / "case.qdimacs")]
        options = [
            "--domain",
            domain,
            "--agents",
            str(n),
            "--items",
            str(m),
            "--max-value",
            str(top),
            "--json",
        ]
        yield f"{domain} {n} x {m}, values to {top}", [*FAIRSEARCH, "prove", *options], peers


def report(contests: Iterator[Contest], limit: float) -> list[tuple[float, float]]:
    """Prints a table, and returns our time and the best peer's for each case."""
    times: list[tuple[float, float]] = []
    for name, command, peers in contests:
        if not times:
            print(f"\n| case | answer | fairsearch | {' | '.join(peers)} | ratio |")
            print("|---" * (4 + len(peers)) + "|")
        ours, theirs = timed(command, limit), [timed(peer, limit) for peer in peers.values()]
        if len({timing.answer for timing in [ours, *theirs]} - {"unknown"}) > 1:
            raise RuntimeError(f"the answers differ on {name}")
        best = min(timing.seconds for timing in theirs)
        times.append((ours.seconds, best))
        cells = [name, ours.answer, ours, *theirs, f"{best / ours.seconds:.1f}"]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
    return times


def summarise(label: str, times: list[tuple[float, float]]) -> None:
    ratios = [best / ours for ours, best in times if best >= SLOW] or [1.0]
    lag = max(ours - best for ours, best in times)
    print(f"- {label}: geometric mean {geometric_mean(ratios):.1f} of {len(ratios)}; worst lag {lag:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026, help="for the drawn instances")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each command")
    arguments = parser.parse_args()
    compileall.compile_dir(ROOT / "fairsearch", quiet=1)
    fairsearch.warm_up()
    with tempfile.TemporaryDirectory() as folder:
        decided = report(deciding(Path(folder), arguments.seed, arguments.limit), arguments.limit)
        proved = report(proving(Path(folder)), arguments.limit)
    print()
    for label, times in (("deciding", decided), ("proving", proved), ("all", decided + proved)):
        summarise(label, times)


if __name__ == "__main__":
    main()
