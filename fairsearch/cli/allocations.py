"""The command that counts and lists fair allocations, printing each as it is found."""

import json
from typing import Annotated

from typer import Option

import fairsearch
from fairsearch.cli import options, output, waiting


class _Printer:
    """Under --json the pieces make up one object, whose first key is `allocations`."""

    def __init__(self, as_json: bool) -> None:
        self._as_json, self._started = as_json, False

    def allocation(self, allocation: dict[str, dict[str, int]]) -> None:
        from fairsearch.display.sentences.answers import allocation_line

        if self._as_json:
            text = (",\n" if self._started else '{"allocations": [\n') + json.dumps(allocation)
        else:
            text = allocation_line(allocation) + "\n"
        self._started = True
        if not output.write(text):
            raise output.Exit(output.ANSWERED)

    def result(self, result: "fairsearch.AllocationsResult", counted: bool) -> None:
        def words() -> str:
            from fairsearch.display.sentences.results import in_words

            return "\n" * self._started + in_words(result)

        rest = {key: value for key, value in result.to_dict().items() if key != "allocations"}
        if not self._as_json:
            output.emit(result, False, words)
        elif self._started:
            output.say(f"\n], {json.dumps(rest)[1:]}")
        else:
            output.say(json.dumps({"allocations": None if counted else [], **rest}))


def allocations(
    file: options.File,
    c: Annotated[int | None, Option("--c", help="How many items may be removed.")] = None,
    consensus: options.Consensus = False,
    notion: options.Notion = "ef",
    give: options.Give = None,
    deny: options.Deny = None,
    apart: options.Apart = None,
    capacity: options.Capacity = None,
    count: Annotated[bool, Option("--count", help="Only count them.")] = False,
    limit: Annotated[int | None, Option(metavar="K", help="List no more than so many.")] = None,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> int:
    """Count and list the fair allocations."""
    printer = _Printer(as_json)
    return waiting.run(
        lambda progress: fairsearch.allocations(
            file,
            c,
            consensus=consensus,
            notion=notion,
            count=count,
            limit=limit,
            time_limit=time_limit,
            each=None if count else printer.allocation,
            progress=progress,
            give=give,
            deny=deny,
            apart=apart,
            capacity=capacity,
        ),
        output.exit_code,
        lambda result: printer.result(result, count),
    )
