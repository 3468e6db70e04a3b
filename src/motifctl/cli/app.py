"""The `motifctl` program."""

import sys
from collections.abc import Sequence
from importlib import import_module

import typer

from motifctl.errors import InputError

# Each command is the function of its name in a module of this package. A run imports only
# its own, since start-up is most of the time of a typical analysis.
COMMANDS = {
    "info": "landscape",
    "motifs": "landscape",
    "traps": "landscape",
    "diagram": "landscape",
    "attractors": "landscape",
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


def build_app(arguments: Sequence[str]) -> typer.Typer:
    """Return the program, with as many of its commands as `arguments` need."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_program)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        module = import_module(f"motifctl.cli.{COMMANDS[name]}")
        settings = getattr(module, "CONTEXT_SETTINGS", {}).get(name)
        app.command(name, context_settings=settings)(getattr(module, name))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"motifctl {version('motifctl')}")
        raise typer.Exit


def _program(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Print the version."
    ),
) -> None:
    """Which fates can a Boolean network reach, and which nodes force or block one?"""


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        build_app(arguments)(list(arguments), prog_name="motifctl")
    except InputError as error:
        typer.echo(f"error: {error}", err=True)
        return 2
    except SystemExit as end:
        return int(end.code or 0)
    return 0


def main() -> None:
    """The console script."""
    sys.exit(run(sys.argv[1:]))
