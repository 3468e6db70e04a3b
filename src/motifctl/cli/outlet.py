"""The way from a command to standard output, and how to end output that is cut off."""

import sys
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, NamedTuple

from motifctl.cli.commands import blank_fields
from motifctl.runtime.result import Result, Stop


def advice(stop: Stop | None, free_inputs: int) -> tuple[str, ...]:
    """Return a note on how to make a question smaller, if it was too large to answer."""
    if stop in (Stop.TIME, Stop.MEMORY, Stop.SIZE) and free_inputs > 1:
        return (f"{free_inputs} inputs are free: fix them with --set or --inputs.",)
    return ()


class Ending(NamedTuple):
    """What turns the output so far into a whole, partial answer.

    For JSON, `opening` leads up to the object's next member, and `fields` are those still due.
    For text, `opening` is None. `partial` is the answer so far, if none of it has been printed.
    """

    opening: str | None
    fields: dict[str, Any]
    notes: tuple[str, ...] = ()
    free_inputs: int = 0
    partial: Result | None = None

    def text(self, stop: Stop, *notes: str) -> str:
        """Return the rest of the output, if it stops here for this reason."""
        from motifctl.formats.json import encode, json_fields
        from motifctl.views.text import to_text

        known = Result() if self.partial is None else self.partial
        notes = *known.notes, *self.notes, *notes, *advice(stop, self.free_inputs)
        status = replace(known, stopped=stop, notes=notes)
        if self.opening is None:
            return to_text(status) + "\n"
        return self.opening + encode(self.fields | json_fields(status))[1:] + "\n"


class Outlet:
    """Where a command's text goes: here, straight to standard output.

    The subclasses in `backstop` also enforce the limits, and close output that is cut off.
    """

    def __init__(self, arguments: Sequence[str] = ()) -> None:
        self.blank = blank_fields(arguments)

    def begin(self, seconds: float | None, memory: int | None) -> None:
        """Note that the analysis starts, with these limits."""

    def interrupt(self) -> None:
        """Note that the user has pressed Ctrl-C."""

    def write(self, text: str, ending: Ending) -> None:
        """Print `text`. If nothing more comes, `ending` must follow it."""
        self._print(text)

    def finish(self, text: str, status: int) -> None:
        """Print the last of the output. The command has earned this exit status."""
        self._print(text)

    def _print(self, text: str) -> None:
        if text:
            sys.stdout.write(text)
            sys.stdout.flush()


current_outlet: ContextVar[Outlet] = ContextVar("outlet")
