"""Draw the picture of docs/allocators.md and print its tables. Every figure comes from a command."""

import argparse
import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = [sys.executable, "-m", "fairsearch"]
AGENTS = (4, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40)
MECHANISMS = ("discrepancy", "truthful", "consensus")
METHODS = (*MECHANISMS, "round-robin", "random", "local-search")
FAMILIES = (("lopsided", 3, 30), ("lopsided", 3, 3000), ("additive", 6, 10_000), ("additive", 32, 1024))
WITHOUT_EF1 = ("no-chores-10x17", "hub-31", "signed-hub-64")
TIMED = ((16, 1000), (6, 30_000), (20, 2000), (6, 120_000), (64, 5000))


def run(command: str) -> tuple[Any, float, int]:
    """What the command prints, its CPU seconds, and its peak memory in MB."""
    with subprocess.Popen([*PROGRAM, *shlex.split(command), "--json"], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        printed = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return json.loads(printed), usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def print_row(*cells: object, heading: bool = False) -> None:
    print(f"| {' | '.join(map(str, cells))} |" + f"\n{'|---' * len(cells)}|" * heading, flush=True)


def worst(rows: list[dict[str, Any]], key: str, **alike: object) -> int:
    return max(row[key] for row in rows if alike.items() <= row.items())


def certified_bound(agents: int) -> int:
    bound = math.ceil(agents / 2)
    run(f"construct consensus --agents {agents} --out consensus.npz")
    solved = run(f"solve consensus.npz --consensus --c {bound - 1} --certificate {agents}.json")[0]
    if solved["status"] != "none" or not run(f"verify {agents}.json")[0]["valid"]:
        raise SystemExit(f"the bound for {agents} agents is not certified")
    return bound


def draw() -> None:
    options = f"--agents {','.join(map(str, AGENTS))} --seeds 0..9 --methods consensus,truthful"
    rows = run(f"compare --family consensus {options} --time-limit 0")[0]["rows"]

    def series(method: str, key: str) -> list[int]:
        return [worst(rows, key, method=method, agents=n) for n in AGENTS]

    figure = Figure((7, 4.4), layout="constrained")
    axes = figure.subplots()
    for name, values, style in (
        ("M2, under the worst assignment of its bundles", series("consensus", "consensus_c"), "C2s-"),
        ("certified: no consensus allocation does better", list(map(certified_bound, AGENTS)), "k.-"),
        ("the truthful mechanism", series("truthful", "c"), "C1D-"),
    ):
        axes.plot(AGENTS, values, style, label=name)
        print(f"{name}: {dict(zip(AGENTS, values))}")
    axes.set(xlabel="agents in construct consensus", ylabel="c, worst of 10 seeds", xticks=AGENTS)
    axes.legend()
    figure.savefig(ROOT / "docs" / "img" / "allocators.png", dpi=100)


def print_quality() -> None:
    cases = {f"`{name}`, {n} x {m:,}": f"--family {name} --agents {n} --items {m}" for name, n, m in FAMILIES}
    cases |= {f"`{name}`": shlex.quote(str(ROOT / "models" / f"{name}.json")) for name in WITHOUT_EF1}
    print_row("instance", *(f"`{method}`" for method in METHODS), "optimal", heading=True)
    for name, case in cases.items():
        rows = run(f"compare {case} --seeds 0..2 --methods {','.join(METHODS)} --time-limit 30")[0]["rows"]
        optimal = "..".join(map(str, sorted({worst(rows, "lower"), worst(rows, "upper")})))
        print_row(name, *(worst(rows, "c", method=method) for method in METHODS), optimal)


def print_speed() -> None:
    def cell(file: str, method: str) -> str:
        result, seconds, megabytes = run(f"allocate {file} --method {method} --seed 0")
        memory = f", {megabytes / 1000:.1f} GB" * (megabytes > 600)
        return f"{seconds:.1f} s{memory} ({result['consensus_c'] or result['c']})"

    print_row("agents x items", *(f"`{method}`" for method in MECHANISMS), heading=True)
    for n, m in TIMED:
        file = f"{n}x{m}.npz"
        run(f"generate additive --agents {n} --items {m} --seed 1 --out {file}")
        print_row(f"{n} x {m:,}", *(cell(file, method) for method in MECHANISMS))


def main() -> None:
    parts = {"picture": draw, "quality": print_quality, "speed": print_speed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    part = parts[parser.parse_args().part]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        part()


if __name__ == "__main__":
    main()
