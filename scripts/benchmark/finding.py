"""Time how long `search --strategy auto` takes to find and certify a counterexample with no chores.

Each run has a new campaign and warm kernels, and is stopped at its target. Run it on an idle machine. It
prints a Markdown table. With --catalogue it asks for the size of each searched entry of models/ instead.
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import fairsearch

TARGET_MINUTES = {12: 2, 11: 5, 10: 5, 9: 10, 7: 30}
OTHER_MINUTES = 30
MODELS = Path(__file__).resolve().parents[2] / "models"


def command(agents: int, items: int | None) -> str:
    limit = f" --max-items {items}" if items else ""
    return f"search --strategy auto --domain no-chores --agents {agents}{limit}"


def measure(search: str, seed: int, minutes: float, workers: int, keep: Path) -> str:
    """One cell of the table. A find counts only if its certificate, checked after the clock stops, holds."""
    with tempfile.TemporaryDirectory() as folder:
        options = f"--seed {seed} --time-limit {60 * minutes} --workers {workers} --json"
        files = "--campaign run.sqlite --certificate proof.json"
        arguments = [sys.executable, "-m", "fairsearch", *shlex.split(f"{search} {options} {files}")]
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
        name = f"no-chores-{len(result['instance']['agents'])}x{result['items']}-seed-{seed}.json"
        fairsearch.save(fairsearch.load(result["instance"]), keep / name)
        if not result["certified"] or not fairsearch.verify(Path(folder, "proof.json")).valid:
            return f"not certified, {result['items']} items"
        return f"{seconds:.0f} s, {result['items']} items"


def catalogue_sizes() -> list[tuple[int, int | None]]:
    names = [path.stem.removeprefix("no-chores-") for path in MODELS.glob("no-chores-*[0-9].json")]
    return sorted((int(agents), int(items)) for agents, items in (name.split("x") for name in names))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--agents", type=int, nargs="+", help="by default, all that have a target or an entry"
    )
    parser.add_argument("--seeds", type=int, nargs="+", default=[201, 202, 203])
    parser.add_argument("--minutes", type=float, help="the time limit of each run, in place of its target")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--catalogue", action="store_true")
    parser.add_argument("--keep", type=Path, default=Path("build"), help="the folder for the finds")
    given = parser.parse_args()
    if given.catalogue:
        sizes = [size for size in catalogue_sizes() if not given.agents or size[0] in given.agents]
    else:
        sizes = [(agents, None) for agents in given.agents or TARGET_MINUTES]
    fairsearch.warm_up()
    print("| command | limit | " + " | ".join(f"seed {seed}" for seed in given.seeds) + " |")
    print("|---" * (2 + len(given.seeds)) + "|")
    for agents, items in sizes:
        minutes = given.minutes or (OTHER_MINUTES if items else TARGET_MINUTES.get(agents, OTHER_MINUTES))
        cells = [
            measure(command(agents, items), seed, minutes, given.workers, given.keep) for seed in given.seeds
        ]
        print(f"| `{command(agents, items)}` | {minutes:g} min | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
