"""Paths, and running the command as a user would."""

import doctest
import re
import shlex
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
COMMAND = [sys.executable, "-m", "fairsearch"]


def case(name):
    return next((ROOT / "tests" / "cases").glob(f"{name}.json*"))


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)


@contextmanager
def start(*arguments, **options):
    # A test run in a shell's background ignores Ctrl-C, and the command would inherit that.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            [*COMMAND, *map(str, arguments)], stdout=pipe, stderr=pipe, text=True, **options
        )
    finally:
        signal.signal(signal.SIGINT, inherited)
    with process:
        try:
            yield process
        except BaseException:
            process.kill()
            raise


def wait_until(condition):
    """Only pytest's own time-out, which is there for tests that hang, ends the wait."""
    while not (value := condition()):
        time.sleep(0.02)
    return value


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def block_commands(page):
    """Each command, and what the page shows of its output."""
    for language, text in FENCED.findall(page.read_text("utf-8")):
        text = text.replace("\\\n", "")
        if language == "console":
            yield from (step.partition("\n")[::2] for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:])
        elif language == "sh":
            yield from ((line, "") for line in text.splitlines() if shlex.split(line, comments=True))


def shows(shown, printed):
    return doctest.OutputChecker().check_output(
        shown, printed, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )


def dimacs_clauses(text):
    lines = [line.split() for line in text.splitlines() if line[0] not in "cp"]
    return [[int(word) for word in words[:-1]] for words in lines]
