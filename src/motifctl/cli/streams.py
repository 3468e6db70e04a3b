"""Standard output and standard error, made so that a failed write gives the right exit status.

The argument parser and its help pages write to these streams too, and have their own ideas of what
to do when that fails. So the streams themselves decide.
"""

import errno
import io
import os
import sys
from collections.abc import Callable
from typing import Any, TextIO

_CLOSED_PIPE = 141  # what a shell reports for a program that SIGPIPE ended


def guard_streams() -> None:
    """Make a failure on standard output end the program, and one on standard error harmless."""
    sys.stdout = _Guarded(sys.stdout, _give_up)
    sys.stderr = _Guarded(sys.stderr, lambda _: None)


def clear_progress() -> None:
    """Erase the line of progress that a terminal may be showing."""
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


class _Guarded:
    """A text stream that writes at once, takes any character, and hands errors to `on_error`."""

    def __init__(self, stream: TextIO | None, on_error: Callable[[OSError], None]) -> None:
        # A stream is None if it was closed before the program started.
        self._stream = stream or open(os.devnull, "w")  # noqa: SIM115
        self._on_error = on_error
        if isinstance(self._stream, io.TextIOWrapper):
            self._stream.reconfigure(errors="backslashreplace")

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self._on_error(error)
        return len(text)

    def flush(self) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # it would be a way round the guard
            raise AttributeError(name)
        return getattr(self._stream, name)


def _give_up(error: OSError) -> None:
    # Windows reports a pipe without a reader as an invalid argument.
    if error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL):
        raise SystemExit(_CLOSED_PIPE)
    print(f"error: cannot write the output: {error.strerror}", file=sys.stderr)
    raise SystemExit(2)
