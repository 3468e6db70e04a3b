"""The `motifctl` program."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, NoReturn

from motifctl.cli.outlet import Outlet, current_outlet
from motifctl.cli.supervisor import supervise
from motifctl.runtime.errors import InputError, did_you_mean

if TYPE_CHECKING:  # typer is slow to import, and Ctrl-C must be handled meanwhile
    import typer

# Each command is the function of its name in a module of this package. A run imports only
# its own, since start-up is most of the time of a typical analysis.
COMMANDS = {
    "info": "analysis",
    "motifs": "analysis",
    "traps": "analysis",
    "diagram": "analysis",
    "attractors": "analysis",
    "control": "control",
    "block": "control",
    "check": "control",
    "explain": "control",
    "simulate": "simulation",
    "validate": "simulation",
    "course": "simulation",
    "equations": "simulation",
    "screen": "campaigns",
    "batch": "campaigns",
    "crosscheck": "crosscheck",
    "reproduce": "reproduce",
    "draw": "pictures",
    "report": "pictures",
    "convert": "convert",
}


def build_app(arguments: Sequence[str]) -> "typer.Typer":
    """Return the program, with as many of its commands as `arguments` need."""
    import typer

    def show_version(asked: bool) -> None:
        if asked:
            from importlib.metadata import version

            typer.echo(f"motifctl {version('motifctl')}")
            raise typer.Exit

    def program(
        version: bool = typer.Option(
            False, "--version", callback=show_version, is_eager=True, help="Print the version."
        ),
    ) -> None:
        """Which fates can a Boolean network reach, and which nodes force or block one?"""

    helps = {"help_option_names": ["--help", "-h"]}
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, context_settings=helps)
    app.callback()(program)
    first = arguments[0] if arguments else None
    for name in [first] if first in COMMANDS else [] if first == "--version" else COMMANDS:
        module = import_module(f"motifctl.cli.{COMMANDS[name]}")
        settings = getattr(module, "CONTEXT_SETTINGS", {}).get(name)
        app.command(name, context_settings=settings)(getattr(module, name))
    return app


def invoke(arguments: Sequence[str], output: object = None) -> int:
    """Run one command line and return its exit status. Bad usage raises `InputError`."""
    import typer

    if arguments and not arguments[0].startswith("-") and arguments[0] not in COMMANDS:
        hint = did_you_mean(arguments[0], COMMANDS) or "; motifctl --help lists them"
        raise InputError(f"there is no command {arguments[0]!r}{hint}")
    targets = sum(word.partition("=")[0] == "--target" for word in arguments)
    if targets > 1 and arguments[0] != "report":  # the parser would keep only the last
        raise InputError("give --target once, and join its states with commas: A=1,B=0")
    program = typer.main.get_command(build_app(arguments))
    try:
        return int(program.main(arguments, "motifctl", standalone_mode=False, obj=output) or 0)
    except typer.TyperException as error:
        raise usage_error(error, arguments) from None


def usage_error(error: "typer.TyperException", arguments: Sequence[str]) -> InputError:
    """Return a complaint of the argument parser as one line."""
    cause = " ".join(error.format_message().split()).removesuffix(".").replace("Value error, ", "")
    if "extra argument" in cause and "=" in cause:
        cause += "; join node states with commas and no spaces: A=1,B=0"
    command = [word for word in arguments[:1] if word in COMMANDS]
    return InputError(
        f"{cause[:1].lower()}{cause[1:]}; see {' '.join(['motifctl', *command])} --help"
    )


def run(arguments: Sequence[str], outlet: Outlet | None = None) -> int:
    """Run one command line in this process and return its exit status."""
    sys.set_int_max_str_digits(0)  # a count can have more digits than Python writes by default
    token = current_outlet.set(outlet or Outlet(arguments))
    try:
        status = invoke(list(arguments) or ["--help"])
        return status if arguments else 2
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except SystemExit as end:
        return int(end.code or 0)
    finally:
        current_outlet.reset(token)


def main() -> NoReturn:
    """Run this process's command line under the supervisor, and exit."""
    for name in "stdout", "stderr":
        stream = getattr(sys, name)
        if stream is None:  # it was closed before the start
            setattr(sys, name, open(os.devnull, "w", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    if any(word.startswith("--scheduler") for word in arguments):
        import logging

        logging.disable()  # Dask logs each fault at length, and a fault gets one message
    supervise(lambda outlet: run(arguments, outlet), arguments)
