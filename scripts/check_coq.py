"""Exports certificates to Coq, and runs the audit of docs/referee.md on them.

python scripts/check_coq.py hub-31 proof.json     names from the catalogue, or certificate files
python scripts/check_coq.py --quick               the entries that CI checks

It exits 1 unless the audit accepts them all. scripts/catalogue.py records the checks of the whole catalogue.
"""

import argparse
import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fairsearch import InputError
from fairsearch.exporting.coq.source import coq_source
from fairsearch.formats.certificates import load_certificate

ROOT = Path(__file__).parent.parent
MODELS = ROOT / "models"
SUFFIX = ".cert.json.gz"
QUICK = [
    "no-chores-6x10",
    "hub-31",
    "binary-20x29",
    "hadamard-33",
    "consensus-8",
    "holds-binary-3",
    "holds-binary-no-chores-4x7",
]
PROVED = "audit/statement.v is proved."
KILLED = 128  # A shell adds this to the number of the signal that ended a command.


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def audit(source: str, seconds: int) -> tuple[str, str]:
    """The outcome in a word, and what explains it. The recipe is run just as the page prints it."""
    (recipe,) = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "referee.md").read_text("utf-8"), re.DOTALL)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "claim.v").write_text(source)
        Path(folder, "audit.sh").write_text(recipe)
        done = subprocess.run(
            ["sh", "audit.sh"],
            cwd=folder,
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1)),
        )
    if done.returncode == 0 and done.stdout.strip().endswith(PROVED):
        return "accepted", ""
    if done.returncode - KILLED in (signal.SIGXCPU, signal.SIGKILL):
        return "stopped", f"by signal {done.returncode - KILLED}, under a limit of {seconds} CPU seconds"
    return "REJECTED", " ".join((done.stderr + done.stdout).split())[-300:]


def check(name: str, seconds: int) -> str:
    path = Path(name) if Path(name).is_file() else MODELS / f"{name}{SUFFIX}"
    start, before = time.process_time(), children_seconds()
    try:
        outcome, detail = audit(coq_source(load_certificate(path)), seconds)
    except InputError as error:
        outcome, detail = "refused", str(error)
    figures = f"{time.process_time() - start:8.1f} {children_seconds() - before:8.1f}"
    print(f"{name:38} {outcome:9}{figures}  {detail}".rstrip(), flush=True)
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--seconds", type=int, default=3_600, help="coqc's CPU time for each (default: 3600)")
    arguments = parser.parse_args()
    if not shutil.which("coqc"):
        parser.error("coqc is not installed: run apt-get install coq")
    if not (names := arguments.names + QUICK * arguments.quick):
        parser.error("give names, files or --quick")
    print(f"{'CPU seconds':48}{'export':>8} {'coqc':>8}")
    outcomes = [check(name, arguments.seconds) for name in names]
    print(f"coqc accepted {outcomes.count('accepted')} of {len(names)}.")
    return int(set(outcomes) != {"accepted"})


if __name__ == "__main__":
    sys.exit(main())
