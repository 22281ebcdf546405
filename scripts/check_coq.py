"""Exports certificates to Coq, and runs scripts/audit.sh on them.

python scripts/check_coq.py hub-31 proof.json     names from the catalogue, or certificate files
python scripts/check_coq.py --quick               the entries that CI checks

It exits 1 unless the audit accepts them all. scripts/catalogue.py records the checks of the whole catalogue.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from fairsearch import InputError
from fairsearch.exporting.coq.source import coq_source
from fairsearch.formats.certificates import load_certificate

ROOT = Path(__file__).parent.parent
MODELS = ROOT / "models"
SUFFIX = ".cert.json.gz"
QUICK = ["binary-20x29", "holds-binary-3", "hub-31", "holds-binary-no-chores-4x7"]
OUTCOMES = {0: "accepted", 1: "REJECTED", 3: "stopped"}  # By the audit's exit code.


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def audit(source: str, seconds: int) -> tuple[str, str]:
    """The outcome in a word, and what explains it."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "claim.v").write_text(source)
        done = subprocess.run(
            [ROOT / "scripts" / "audit.sh", Path(folder, "claim.v")],
            env=os.environ | {"TMPDIR": folder},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1)),
        )
        from_coq = "".join(log.read_text()[-300:] for log in Path(folder).glob("*.log.*"))
    if done.returncode not in OUTCOMES:
        # This says nothing of the certificate, so it must not be recorded as an outcome.
        raise SystemExit(f"the audit could not run. {done.stderr.strip()}")
    return OUTCOMES[done.returncode], " ".join(f"{done.stderr} {from_coq}".split())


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
    parser.add_argument("--workers", type=int, default=1, help="how many to audit at a time (default: 1)")
    arguments = parser.parse_args()
    if not shutil.which("coqc"):
        parser.error("coqc is not installed: run apt-get install coq")
    if not (names := arguments.names + QUICK * arguments.quick):
        parser.error("give names, files or --quick")
    print(f"{'CPU seconds':48}{'export':>8} {'coqc':>8}", flush=True)
    with ProcessPoolExecutor(arguments.workers) as pool:
        outcomes = list(pool.map(partial(check, seconds=arguments.seconds), names))
    print(f"coqc accepted {outcomes.count('accepted')} of {len(names)}.")
    return int(set(outcomes) != {"accepted"})


if __name__ == "__main__":
    sys.exit(main())
