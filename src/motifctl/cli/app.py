"""The `motifctl` program: from the words of a command line to an exit status."""

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from motifctl.cli.backstop import supervise
from motifctl.cli.commands import COMMANDS, PANELS, command_function
from motifctl.cli.outlet import Outlet, current_outlet
from motifctl.cli.slips import quoting_hint, rejoined, repeated_options
from motifctl.cli.streams import guard_streams
from motifctl.runtime.errors import InputError, did_you_mean
from motifctl.runtime.processes import spare_address_space
from motifctl.runtime.version import VERSION

if TYPE_CHECKING:  # typer is slow to import, and Ctrl-C must be handled meanwhile
    import typer


def build_app(arguments: Sequence[str]) -> "typer.Typer":
    """Return the program, with as many of its commands as `arguments` need."""
    import typer

    def show_version(asked: bool) -> None:
        if asked:
            typer.echo(f"motifctl {VERSION}")
            raise typer.Exit

    def program(
        version: bool = typer.Option(
            False, "--version", callback=show_version, is_eager=True, help="Print the version."
        ),
    ) -> None:
        """Which fates can a Boolean network reach, and which nodes force or block one?

        A hold is an intervention: A=0 knocks out the node A, and A=1 activates it.
        Try a bundled model: motifctl control tlgl --target apoptosis
        For a command's options: motifctl COMMAND --help
        """

    helps = {"help_option_names": ["--help", "-h"]}
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, context_settings=helps)
    app.callback()(program)
    first = arguments[0] if arguments else None
    for name in [first] if first in COMMANDS else [] if first == "--version" else PANELS:
        # The options that batch does not know are those of the analysis that it runs.
        settings = {"ignore_unknown_options": name == "batch"}
        app.command(name, context_settings=settings, rich_help_panel=PANELS[name])(
            command_function(name)
        )
    return app


def options_of(program: Any, name: str) -> list[Any]:
    """Return the parser's own objects for the options of a command."""
    parameters = program.commands[name].params if name in COMMANDS else ()
    return [one for one in parameters if one.param_type_name == "option"]


def parser_for(arguments: Sequence[str]) -> Any:
    """Return the parser of a command line, or raise `InputError` if its command does not exist."""
    import typer

    name = arguments[0]
    if not name.startswith("-") and name not in COMMANDS:
        hint = did_you_mean(name, COMMANDS) or "; motifctl --help lists them"
        raise InputError(f"there is no command {name!r}{hint}")
    return typer.main.get_command(build_app(arguments))


def parse(program: Any, arguments: Sequence[str]) -> Any:
    """Return the `Call` that a command line asks for. Bad usage raises `InputError`.

    If nothing is left to do, as after `--help`, return the exit status instead.
    """
    import typer

    notes = repeated_options(arguments, options_of(program, arguments[0]))
    try:
        return program.main(arguments, "motifctl", standalone_mode=False, obj=notes)
    except typer.TyperException as error:
        cause = " ".join(error.format_message().split()).removesuffix(".")
    cause = cause.replace("Value error, ", "")
    if "extra argument" in cause and re.search(r"[=&|!]|\b(and|or)\b", cause):
        cause += "; put it in quotes, or join node states with commas and no spaces: A=1,B=0"
    command = f" {arguments[0]}" if arguments[0] in COMMANDS else ""
    raise InputError(f"{cause[:1].lower()}{cause[1:]}; see motifctl{command} --help")


def run(arguments: Sequence[str], outlet: Outlet | None = None) -> int:
    """Run one command line in this process and return its exit status."""
    sys.set_int_max_str_digits(0)  # a count can have more digits than Python writes by default
    token = current_outlet.set(outlet or Outlet(arguments))
    try:
        words = rejoined(arguments) or ["--help"]
        call = parse(parser_for(words), words)
        status = int((call() if callable(call) else call) or 0)
        return status if arguments else 2
    except InputError as error:
        print(f"error: {error}{quoting_hint(arguments)}", file=sys.stderr)
        return 2
    except SystemExit as end:
        return int(end.code or 0)
    finally:
        current_outlet.reset(token)


def main() -> NoReturn:
    """Run this process's command line under the supervisor, and exit."""
    guard_streams()
    spare_address_space()
    arguments = sys.argv[1:]
    if any(word.startswith("--scheduler") for word in arguments):
        import logging

        logging.disable()  # Dask logs each fault at length, and a fault gets one message
    supervise(lambda outlet: run(arguments, outlet), arguments)
