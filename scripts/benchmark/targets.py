"""Time the commands whose speed the manual quotes, and print a Markdown table. Run it on an idle machine."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import fairsearch

CASES = Path(__file__).resolve().parents[2] / "tests" / "cases"

COMMANDS = [
    "--help",
    "solve cycle.json",
    "check cycle.json cycle-allocation.json",
    "solve hub-31.json --c 1 --certificate proof.json",
    "verify proof.json",
    "solve hub-48.json --c 1 --certificate proof.json",
    "solve ten-copies.json --c 1",
    "solve million-copies.json --c 1",
    "check 200x1000.npz 200x1000-allocation.json --json",
    "search --domain additive --agents 3 --max-value 2",
    "search --domain additive --agents 4 --max-value 1",
    "search --domain binary-no-chores --agents 4 --max-items 6",
    "prove --domain binary-no-chores --agents 3 --certificate proof.json",
    "verify proof.json",
    "prove --domain binary --agents 3 --certificate proof.json",
    "verify proof.json",
    "prove --domain binary-no-chores --agents 4 --items 7 --certificate proof.json",
    "verify proof.json",
    "allocate 6x600.npz --method discrepancy",
    "allocate 6x6000.npz --method discrepancy",
    "allocate 6x60000.npz --method discrepancy",
    "allocate 16x1000.npz --method discrepancy",
    "solve hadamard-65.json --c 1 --time-limit 30",
]


def write_inputs() -> None:
    shape = fairsearch.generate("additive", 6, 8).values
    instances = {
        "cycle.json": fairsearch.load(CASES / "cycle-3x3.json"),
        "hub-31.json": fairsearch.construct("hub", 31),
        "hub-48.json": fairsearch.construct("hub", 48),
        "hadamard-65.json": fairsearch.construct("hadamard", 65),
        "ten-copies.json": fairsearch.Instance(shape, model="asymmetric", copies=[10] * 8),
        "million-copies.json": fairsearch.Instance(shape, model="asymmetric", copies=[10**6] * 8),
    }
    for n, m in ((200, 1000), (6, 600), (6, 6000), (6, 60000), (16, 1000)):
        instances[f"{n}x{m}.npz"] = fairsearch.generate("additive", n, m)
    for name, instance in instances.items():
        fairsearch.save(instance, name)
    for name in ("cycle.json", "200x1000.npz"):
        fairsearch.save(fairsearch.allocate(name, "random").allocation, f"{Path(name).stem}-allocation.json")


def measure(command: str) -> tuple[float, int, int]:
    """Seconds, the peak memory of the largest process in MB, and the exit code."""
    began = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, "-m", "fairsearch", *command.split()], stdout=quiet, stderr=quiet
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - began, usage.ru_maxrss // 1024, os.waitstatus_to_exitcode(status)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if (child := os.fork()) == 0:  # A command's peak memory would otherwise start at this process's.
            fairsearch.warm_up()
            write_inputs()
            os._exit(0)
        os.waitpid(child, 0)
        print("| command | seconds | MB | exit code |\n|---|---|---|---|")
        for command in COMMANDS:
            runs = [measure(command)]
            runs += [measure(command) for _ in range(2 if runs[0][0] < 1 else 0)]
            print(
                f"| `{command}` | {median(run[0] for run in runs):.2f} | {runs[0][1]} | {runs[0][2]} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
