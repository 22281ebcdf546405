"""The list of commands, and the way from the arguments to one of them."""

from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import fairsearch
from fairsearch.cli import (
    allocate,
    allocations,
    answers,
    catalogue,
    compare,
    explain,
    files,
    output,
    proofs,
    research,
)
from fairsearch.model.errors import InputError
from fairsearch.runtime.paths import OUTPUTS, require_apart

_COMMANDS: tuple[Callable[..., int], ...] = (
    *(
        answers.check,
        answers.solve,
        allocations.allocations,
        proofs.verify,
        explain.explain,
        research.search,
        research.shrink,
        research.prove,
    ),
    catalogue.catalogue,
    answers.notions,
    *(files.construct, files.generate, allocate.allocate, compare.compare, allocate.wdisc),
    *(files.show, proofs.export, files.convert, files.warm_up),
)


def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Exact, certified answers about envy-freeness up to c items (EF-c) under externalities.

    Exit codes: 0 answered, 1 rejected, 2 bad input or a failure, 3 unknown, 130 interrupted.
    """
    if version or context.invoked_subcommand is None:
        output.say(f"fairsearch {fairsearch.__version__}" if version else context.get_help())
        raise typer.Exit


class _Command(TyperCommand):
    """No command starts before its outputs have been checked, against each other and all that it reads."""

    def invoke(self, ctx: Any) -> Any:
        flags = {parameter.name for parameter in self.params if parameter.param_type_name == "option"}
        others = dict(ctx.params)
        outputs = {name: others.pop(name) for name in (*OUTPUTS, "certificate") if name in flags}
        require_apart(outputs, others, streams=True)
        return super().invoke(ctx)


def application(arguments: list[str]) -> typer.Typer:
    """Building a command's parser takes time, so only the one that is named is built."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(invoke_without_command=True)(_top)
    for command in [command for command in _COMMANDS if [command.__name__] == arguments[:1]] or _COMMANDS:
        app.command(cls=_Command, short_help=command.__doc__)(command)
    return app


def dispatch(arguments: list[str]) -> int:
    """Run the command. typer's own `main` is passed by, as it exits with 1 on an abort or a broken pipe."""
    group = typer.main.get_command(application(arguments))
    try:
        with group.make_context("fairsearch", list(arguments)) as context:
            return group.invoke(context)
    except typer.Exit as end:
        return output.FAILED if end.exit_code else output.ANSWERED
    except typer.TyperException as error:
        raise InputError(error.format_message()) from None
    except BrokenPipeError:
        if "--help" not in arguments:
            raise
        output.say("")  # typer prints the help itself.
        return output.ANSWERED
