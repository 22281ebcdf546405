"""Record what a release promises, in tests/releases/NAME, for the tests of every later release.

Run it with that release's code: `python scripts/pin_release.py NAME`, where NAME is its commit.
"""

import contextlib
import dataclasses
import hashlib
import inspect
import io
import json
import os
import shlex
import sys
import tempfile
from pathlib import Path
from typing import Any

import typer

import fairsearch
from fairsearch.cli import main as command_line
from fairsearch.cli.app import application

RELEASES = Path(__file__).resolve().parent.parent / "tests" / "releases"

# Run in order, in one folder. The files that they leave are kept, and so are the keys that they print.
COMMANDS = """
construct cycle --agents 3 --out cycle.json
construct hadamard --agents 5 --model asymmetric --out hadamard.npz
construct hub --agents 31 --out hub.json.gz
generate standard --agents 3 --items 4 --out goods.json
generate network --agents 3 --items 2 --out network.json
convert cycle.json --model asymmetric --out differences.json
solve cycle.json --certificate optimal.cert.json
solve goods.json --c 1 --certificate exists.cert.json
solve cycle.json --c 1 --backend sat --certificate none-by-lrat.cert.json
solve cycle.json --c 1 --consensus --certificate none-consensus.cert.json.gz
solve hub.json.gz --c 1 --certificate none-by-shares.cert.json.gz
solve seven.json --c 1 --certificate none-by-search.cert.json
check cycle.json optimal.cert.json --c 2
verify optimal.cert.json
allocate goods.json --method consensus --seed 1 --polish
wdisc --agents 5
compare goods.json --methods round-robin
shrink cycle.json --certificate shrunk.cert.json
show cycle.json
export cycle.json --format opb
prove --domain binary-no-chores --agents 2 --certificate holds-any-size.cert.json
prove --domain binary --agents 3 --items 3 --certificate holds-sizes.cert.json.gz --campaign proof.db
prove --domain binary-no-chores --agents 3 --items 4 --campaign uncertified.db
prove --domain no-chores --agents 3 --items 4 --campaign reals.db
search --domain additive --agents 3 --max-value 2 --certificate found.cert.json --campaign complete.db
search --domain binary --agents 3 --strategy anneal --jobs 2 --job-seconds 0.05 --campaign anneal.db
search --domain binary --agents 3 --strategy symmetric --jobs 2 --job-seconds 0.05 --campaign symmetric.db
search --domain no-chores --agents 3 --strategy orbits --jobs 2 --job-seconds 0.05 --campaign orbits.db
search --domain no-chores --agents 4 --c 0 --strategy orbits --copies 2,2,2 --jobs 9 --campaign find.db
search --domain binary --agents 5 --strategy sample --jobs 2 --job-seconds 0.05 --campaign sample.db
search --domain binary --agents 9 --strategy hub --jobs 2 --job-seconds 0.05 --campaign hub.db
search --domain no-chores --agents 4 --strategy auto --jobs 2 --job-seconds 0.05 --campaign auto.db
prove --domain no-chores --agents 4 --items 5 --certificate holds-counting.cert.json --campaign counting.db
prove --domain binary --groups 3,2 --certificate holds-groups.cert.json --campaign levels.db
prove --domain binary --agents 3 --graph star --items 3 --certificate holds-graph.cert.json.gz
search --domain binary --groups 3,3 --out groups.json --certificate none-groups.cert.json
search --domain additive --agents 3 --max-value 2 --notion efx --certificate none-efx.cert.json
solve goods.json --notion efx --maximize welfare
check cycle.json optimal.cert.json --pareto
allocations cycle.json --c 2 --limit 1
convert weighted.json --out weighted.csv
solve weighted.json --notion wef1 --certificate exists-by-text.cert.json
solve cycle.json --notion "ef1 and po" --certificate none-by-text.cert.json
solve weighted.json --notion prop1 --maximize impact
check cycle.json optimal.cert.json --notion prop1
construct consensus --agents 8 --out consensus.json.gz
solve consensus.json.gz --c 3 --consensus --certificate none-by-gram.cert.json.gz
search --domain no-chores --graph none --agents 2 --notion efx --implies mms --campaign implies.db
prove --domain no-chores --graph none --agents 2 --items 3 --notion wef1 --campaign text.db
search --domain no-chores --agents 24 --copies 9,9,9,9 --jobs 1 --job-seconds 2 --campaign circulant.db
search --from cycle --agents 3 --jobs 2 --job-seconds 0.05 --campaign start.db
allocate goods.json --method truthful --seed 1
catalogue
"""
# What each exact command must answer alike in every release, beside its status.
ANSWERS = {
    "solve": ("c", "welfare", "impact"),
    "check": ("c", "fair", "pareto_optimal"),
    "allocations": ("count",),
    "prove": ("holds_up_to",),
    "wdisc": ("lower", "upper", "c_at_least"),
}
INSTANCES = (
    *("cycle.json", "hadamard.npz", "goods.json", "network.json", "differences.json", "groups.json"),
    *("weighted.json", "weighted.csv"),
)


def arguments(function: Any) -> list[list[str | None]]:
    """Each argument's name, kind and default."""
    return [
        [name, parameter.kind.name, None if parameter.default is parameter.empty else repr(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def interface() -> dict[str, Any]:
    """The public functions and classes, and each command's flags."""
    functions, attributes = {}, {}
    for name in fairsearch.__all__:  # type: ignore[attr-defined]
        value = getattr(fairsearch, name)
        if not (inspect.isclass(value) and issubclass(value, BaseException)):
            functions[name] = arguments(value)
        if inspect.isclass(value):
            fields = [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            attributes[name] = sorted({*fields, *(key for key in dir(value) if not key.startswith("_"))})
    group: Any = typer.main.get_command(application([]))
    flags = {
        name: [flag for parameter in command.params for flag in parameter.opts]
        for name, command in group.commands.items()
    }
    return {"functions": functions, "attributes": attributes, "flags": flags}


def keys(value: Any, prefix: str = "") -> list[str]:
    """The keys of a printed object, and those of the objects in its lists."""
    found = [prefix + key for key in value]
    for key, part in value.items():
        if isinstance(part, list) and part and isinstance(part[0], dict) and key != "allocations":
            found += keys(part[0], f"{key}.")
    return found


def printed(command: str) -> dict[str, Any]:
    with contextlib.redirect_stdout(io.StringIO()) as output:
        code = command_line.run([*shlex.split(command), "--json"])
    result = json.loads(output.getvalue())
    facts = {key: result[key] for key in ("status", "valid") if key in result}
    answers = {key: result[key] for key in ANSWERS.get(command.split()[0], ()) if key in result}
    return {"command": command, "code": code, "keys": keys(result), "answers": answers, **facts}


def digest(instance: fairsearch.Instance) -> str:
    return hashlib.sha256(json.dumps(instance.to_dict(), sort_keys=True).encode()).hexdigest()[:16]


def main() -> None:
    folder = RELEASES / sys.argv[1]
    seven = fairsearch.load(RELEASES.parent.parent / "models" / "no-chores-7x11.json")
    with tempfile.TemporaryDirectory(dir=RELEASES) as scratch:
        os.chdir(scratch)
        fairsearch.save(seven, "seven.json")
        weighted = fairsearch.Instance([[1, 5, 5], [5, 5, 1]], weights=[2, 1], impact=[[1, 1, 0], [0, 1, 1]])
        fairsearch.save(weighted, "weighted.json")
        runs = [printed(command) for command in COMMANDS.strip().splitlines()]
        fairsearch.save(fairsearch.solve("cycle.json").best_allocation, "cycle.allocation.json")
        stored = {
            "instances": {name: fairsearch.load(name).to_dict() for name in INSTANCES},
            "certificates": {
                path.name: fairsearch.verify(path).statement for path in Path().glob("*.cert.*")
            },
            "allocations": [["cycle.json", "cycle.allocation.json", fairsearch.solve("cycle.json").c]],
            "catalogue": {
                entry.name: entry.instance and digest(fairsearch.catalogue(entry.name))
                for entry in fairsearch.catalogue().entries
            },
        }
        promises = interface() | {"runs": runs} | stored
        lines = [f"{json.dumps(key)}: {json.dumps(part, sort_keys=True)}" for key, part in promises.items()]
        Path("promises.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
        folder.mkdir()
        for path in Path().iterdir():
            path.rename(folder / path.name)


if __name__ == "__main__":
    main()
