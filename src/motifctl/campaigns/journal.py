"""A file that grows by whole lines, so that a run that is killed loses at most its last."""

import errno
import os
import sys
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Self

from motifctl.formats.files import FilePath, blaming, replacing
from motifctl.runtime.errors import InputError

UNTOUCHED = "it is left as it is, so choose another file"
TOO_NEW = "a later release of motifctl wrote this; upgrade to resume it"

_OTHER_FORMATS = {
    ".csv",
    ".tsv",
    ".json",
    ".jsonl",
    ".xlsx",
    ".xls",
    ".ods",
    ".html",
    ".gz",
    ".svg",
}
# On Windows nobody else can read a locked byte, so the one that is locked lies far beyond the end.
_LOCKED_BYTE = 2**40


class Journal:
    """A result file, locked against other runs while it is open. It is made when first written."""

    def __init__(self, path: FilePath, suffixes: Collection[str]) -> None:
        self.path = path
        self._file: BinaryIO | None = None
        with blaming(path):
            suffix = Path(path).suffix.lower()
            if suffix in _OTHER_FORMATS and suffix not in suffixes:
                raise InputError(f"this is written as {' or '.join(suffixes)}, not as {suffix}")
            if os.fspath(path) == "-" or (os.path.exists(path) and not os.path.isfile(path)):
                raise InputError("the output must be an ordinary file, so that a run can resume")
            if os.path.exists(path):
                self._open()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    @property
    def exists(self) -> bool:
        """Whether there is a file yet."""
        return self._file is not None

    def append(self, line: bytes) -> None:
        """Add a line to a file that `rewrite` has left whole."""
        assert self._file is not None
        with blaming(self.path):
            self._file.write(line)
            self._file.flush()

    def rewrite(self, lines: Iterable[bytes]) -> None:
        """Replace the file in one step."""
        with replacing(self.path) as temporary:
            with temporary.open("wb") as file:
                file.writelines(lines)
            if self._file is None and os.path.exists(self.path):
                raise InputError("another run has just made this file", path=os.fspath(self.path))
            if sys.platform == "win32":
                self._close()  # it cannot replace an open file
        self._close()
        with blaming(self.path):
            self._open()

    def _open(self) -> None:
        self._file = open(self.path, "ab")  # noqa: SIM115
        if not _lock(self._file):
            self._close()
            raise InputError("another run is writing this file")

    def _close(self) -> None:
        if self._file is not None:
            with suppress(OSError):  # a failed write has been reported
                self._file.close()
            self._file = None


def _lock(file: BinaryIO) -> bool:
    """Lock a file until it is closed. Return False if another run has locked it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)  # writes still go to the end, as the file is open to append
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network file systems have no locks. Wine reports a taken one without a number.
        return error.errno not in (errno.EAGAIN, errno.EACCES, 0)
    return True
