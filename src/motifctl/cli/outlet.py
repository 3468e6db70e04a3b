"""The way from a command to standard output, and how to end output that is cut off."""

import sys
from collections.abc import Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple

from motifctl.runtime.result import Result, Stop

# The JSON keys that a script can count on, even if the command is stopped before it knows anything.
_BLANKS: dict[str, dict[str, Any]] = {
    "info": {"nodes": [], "edges": 0, "inputs": []},
    "motifs": {"motifs": []},
    "traps": {"count": 0, "spaces": []},
    "diagram": {"nodes": [], "edges": [], "sequences": 0},
    "attractors": {"count": 0, "attractors": []},
    "control": {"sets": [], "count": 0},
    "block": {"states": [], "count": 0},
    "check": {"permanent": None, "transient": None, "counterexample": None},
    "explain": {"motifs": []},
    "simulate": {"fraction": None, "interval": [0.0, 1.0], "runs": 0},
    "validate": {"baseline": None, "rows": []},
    "course": {"times": [], "courses": []},
    "equations": {"definitions": [], "equations": []},
    "screen": {"baseline": None, "rows": []},
    "batch": {"rows": []},
    "crosscheck": {"agree": None, "checks": []},
    "reproduce": {"agree": None, "sets": [], "rows": []},
    "draw": {"path": None},
    "report": {"path": None},
    "convert": {"path": None},
}


def blank_fields(arguments: Sequence[str]) -> dict[str, Any]:
    """Return the JSON members of a command line's answer while nothing is known.

    >>> blank_fields(["traps", "tlgl", "--count"])
    {'count': 0}
    """
    fields = dict(_BLANKS.get(arguments[0], {})) if arguments else {}
    if "--count" in arguments and "count" in fields:
        return {"count": 0}
    if fields.keys() == {"motifs"} and any(word.startswith("--target") for word in arguments):
        fields["subsets"] = []
    return fields


def advice(stop: Stop | None, free_inputs: int) -> tuple[str, ...]:
    """Return what would tame a question that has exploded."""
    if stop in (Stop.TIME, Stop.MEMORY, Stop.SIZE) and free_inputs > 1:
        return (f"{free_inputs} inputs are free: fix them with --set or --inputs.",)
    return ()


class Ending(NamedTuple):
    """What turns the output so far into a whole, partial answer.

    For JSON, `opening` leads up to the object's next member, and `fields` are those still due.
    For text, `opening` is None.
    """

    opening: str | None
    fields: dict[str, Any]
    notes: tuple[str, ...] = ()
    free_inputs: int = 0

    def text(self, stop: Stop, *notes: str) -> str:
        """Return the rest of the output, if it stops here for this reason."""
        from motifctl.formats.json import encode, json_fields
        from motifctl.views.text import to_text

        status = Result(stopped=stop, notes=(*self.notes, *notes, *advice(stop, self.free_inputs)))
        if self.opening is None:
            return to_text(status) + "\n"
        return self.opening + encode(self.fields | json_fields(status))[1:] + "\n"


class Outlet:
    """Standard output as it is. Its subclasses also hold the command to its limits."""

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
