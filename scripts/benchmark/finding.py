"""Time how long `search` takes to find and certify a counterexample.

Each run has a new campaign and warm kernels, and is stopped at its target. Run it on an idle machine. It
prints the Markdown table of docs/speed.md.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import fairsearch

TARGET_MINUTES = {
    "--domain binary-no-chores --agents 30": 0.5,
    "--domain binary-no-chores --agents 27": 0.5,
    "--domain binary-no-chores --agents 23": 1,
    "--domain binary-no-chores --agents 21": 3,
    "--domain binary-no-chores --agents 20": 3,
    "--domain binary --agents 27": 0.5,
    "--domain binary --agents 23": 1,
    "--domain binary --agents 20": 3,
    "--from hadamard --agents 25": 2,
    "--domain no-chores --agents 16": 5,
    "--domain no-chores --agents 12": 2,
    "--domain no-chores --agents 10": 5,
    "--domain no-chores --agents 9": 10,
    "--domain no-chores --agents 7": 30,
}


def measure(search: str, seed: int, minutes: float, workers: int, keep: Path) -> str:
    """One cell of the table. A find counts only if its certificate, checked after the clock stops, holds."""
    with tempfile.TemporaryDirectory() as folder:
        options = f"--seed {seed} --time-limit {60 * minutes} --workers {workers} --json"
        files = "--campaign run.sqlite --certificate proof.json"
        arguments = [sys.executable, "-m", "fairsearch", *shlex.split(f"search {search} {options} {files}")]
        began = time.monotonic()
        run = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)
        seconds = time.monotonic() - began
        if not run.stdout:
            raise SystemExit(f"{search} failed: {run.stderr}")
        result = json.loads(run.stdout)
        if result["status"] != "found":
            print(f"{search} --seed {seed}: {result['best']}", file=sys.stderr)
            return "not found"
        keep.mkdir(parents=True, exist_ok=True)
        instance = fairsearch.load(result["instance"])
        name = f"{instance.domain}-{len(instance.agents)}x{result['items']}-seed-{seed}.json"
        fairsearch.save(instance, keep / name)
        if not result["certified"] or not fairsearch.verify(Path(folder, "proof.json")).valid:
            return f"not certified, {result['items']} items"
        return f"{seconds:.0f} s, {result['items']} items"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="only the searches whose flags match it")
    parser.add_argument("--seeds", type=int, nargs="+", default=[201, 202, 203])
    parser.add_argument("--minutes", type=float, help="the time limit of each run, in place of its target")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--keep", type=Path, default=Path("build"), help="the folder for the finds")
    given = parser.parse_args()
    fairsearch.warm_up()
    print("| `search` | limit | " + " | ".join(f"seed {seed}" for seed in given.seeds) + " |")
    print("|---" * (2 + len(given.seeds)) + "|")
    for flags in (flags for flags in TARGET_MINUTES if re.search(given.pattern, flags)):
        minutes = given.minutes or TARGET_MINUTES[flags]
        cells = [measure(flags, seed, minutes, given.workers, given.keep) for seed in given.seeds]
        print(f"| `{flags}` | {minutes:g} min | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
