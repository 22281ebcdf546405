"""Writes fairsearch/verifier/README.md, which says which files each kind of certificate trusts.

python scripts/reading_list.py

A fresh Python checks one small certificate of each kind, and we note which of the verifier's files it loads.
The verifier imports late only where it chooses the kind, so any certificate of that kind loads the same.
"""

import ast
import subprocess
import sys
import textwrap
from pathlib import Path

from fairsearch.runtime.files import write_atomically

ROOT = Path(__file__).resolve().parent.parent
VERIFIER = ROOT / "fairsearch" / "verifier"
PAGE = VERIFIER / "README.md"
EXAMPLES = ROOT / "tests" / "verifier" / "examples"

# For each example, its claim and the keys of its proof.
KINDS = {
    "allocation": ("`exists`", "`allocation`"),
    "lrat": ("`none`", "`lrat`"),
    "lrat-levels": ("`none`", "`lrat` and `formula`"),
    "steps": ("`none`", "`steps`"),
    "steps-agent": ("`none`", "`steps` and `agent`"),
    "tree": ("`none`", "`tree`"),
    "gram": ("`none`", "`gram`"),
    "constraints": ("`none`, with `constraints`", "`lrat`"),
    "sizes": ("`holds`", "`sizes`"),
    "levels": ("`holds`", "`levels`"),
    "counting": ("`holds`", "`counting`"),
    "text-allocation": ("`exists`, with `texts`", "`allocation`"),
    "text-sweep": ("`none`, with `texts`", "`sweep`"),
    "text-envy": ("`none`, with `texts`", "`envy`, with an `lrat`"),
    "text-lrat": ("`none`, with `texts`", "`lrat`"),
}
CHECK_AND_LIST = """
import sys
from verifier.__main__ import main
code = main(sys.argv[1:])
for name, module in sys.modules.items():
    if name.partition(".")[0] == "verifier":
        print(module.__file__, file=sys.stderr)
sys.exit(code)
"""


def loaded(*arguments: str | Path) -> list[str]:
    """The files that the verifier loads to accept a certificate, in the order in which they are loaded."""
    command = [sys.executable, "-E", "-S", "-c", CHECK_AND_LIST, *arguments]
    done = subprocess.run(command, cwd=VERIFIER.parent, capture_output=True, text=True, check=True)
    paths = [Path(line) for line in done.stderr.splitlines() if line.endswith(".py")]
    return [path.relative_to(VERIFIER).as_posix() for path in paths]


def example(kind: str) -> Path:
    return EXAMPLES / f"{kind}.cert.json"


def lines(files: list[str]) -> int:
    return sum(len((VERIFIER / file).read_text("utf-8").splitlines()) for file in files)


def summary(file: str) -> str:
    return (ast.get_docstring(ast.parse((VERIFIER / file).read_text("utf-8"))) or "").partition("\n")[0]


def named(files: list[str]) -> str:
    return ", ".join(f"`{file}`" for file in files)


def paragraph(text: str) -> str:
    return textwrap.fill(text, 110, break_on_hyphens=False)


def page() -> str:
    trusted = {kind: loaded(example(kind)) for kind in KINDS}
    plain = trusted["allocation"]
    common = [file for file in plain if all(file in files for files in trusted.values())]
    with_instance = loaded(example("allocation"), "--instance", EXAMPLES / "instance.json")
    for_instance = [file for file in with_instance if file not in plain]
    for_texts = [file for file in trusted["text-allocation"] if file not in plain]

    by_kind = ["| claim | keys of the proof | further files | lines in all |", "|---|---|---|---:|"]
    for kind, files in trusted.items():
        shared = for_texts if set(for_texts) <= set(files) else []
        further = named([file for file in files if file not in common + shared])
        further += ", and the files for texts" if shared else ""
        by_kind.append(f"| {' | '.join(KINDS[kind])} | {further} | {lines(files):,} |")
    by_file = ["| file | lines | what it does |", "|---|---:|---|"]
    for file in sorted({*for_instance}.union(*trusted.values())):
        by_file.append(f"| [`{file}`]({file}) | {lines([file])} | {summary(file)} |")

    parts = [
        "# What to read",
        paragraph(
            "This folder checks fairsearch's certificates. Its contract is at the top of "
            "[`__init__.py`](__init__.py). To trust one certificate you need to read only the files that are "
            "listed here for its kind. The check loads no others, so you may delete them from your copy."
        ),
        paragraph(
            f"Every check loads {named(common)}. These have {lines(common)} lines, which the totals below "
            f"include. The flag `--instance` adds {named(for_instance)}. An `optimal` claim loads the same "
            "files as `none`, or as `exists` if its c is 0."
        ),
        "\n".join(by_kind),
        paragraph(f"The files for texts are {named(for_texts)}."),
        "## The files",
        "The counts include comments and blank lines.",
        "\n".join(by_file),
        paragraph(
            "In the repository, `python scripts/reading_list.py` writes this page. It checks one certificate "
            "of each kind, and notes which files are loaded. A test fails when the page is out of date."
        ),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    write_atomically(PAGE, page().encode())
