"""The one place where files are read and decoded, and where they are replaced."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeAlias

from motifctl.formats.parsing.limits import check_size
from motifctl.runtime.errors import InputError, require_type

FilePath: TypeAlias = str | os.PathLike[str]

PICTURES = ".svg", ".png", ".pdf"
TABLES = ".csv", ".tsv"

_CHUNK = 1 << 16  # a read allocates this much, however small the file
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins with the next mark, so it comes first
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF32_BE, "utf-32"),
)
_DECLARED = rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)"""
_INVISIBLE = "[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]"
_WIDE_SPACE = "[\u00a0\u2000-\u200a\u202f\u3000]"


class Decoded(NamedTuple):
    """A file's text, and whether its encoding had to be guessed."""

    text: str
    guessed: bool = False


@contextmanager
def blaming(path: FilePath | None) -> Iterator[None]:
    """Name `path` in the errors of a block, and turn those of the system into `InputError`."""
    require_type("a file", path, str | bytes | os.PathLike | None, "a name or a path")
    try:
        yield
    except InputError as error:
        if error.path is None and path is not None:
            error.path = os.fspath(path)
        raise
    except OSError as error:
        cause = error.strerror or str(error)
        place = None if path is None else os.fspath(path)
        raise InputError(cause[:1].lower() + cause[1:], path=place) from error


@contextmanager
def on_line(line: int) -> Iterator[None]:
    """Name `line` in the errors of a block."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, line=line) from None


def read_text(path: FilePath) -> str:
    """Return the text of a file in any usual encoding, with `\\n` line ends."""
    with blaming(path):
        return decode(read_bytes(path)).text


def read_bytes(path: FilePath) -> bytes:
    """Return the bytes of a file that is within the size limit."""
    _check_name(path)
    with open(path, "rb") as file:
        check_size(os.fstat(file.fileno()).st_size, "the file")
        return read_stream(file, "the file")


def read_stream(stream: BinaryIO, what: str) -> bytes:
    """Return all of a stream, giving up as soon as it passes the size limit."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        check_size(size, what)
        chunks.append(chunk)
    return b"".join(chunks)


def decode(data: bytes) -> Decoded:
    """Return the text in `data`, in the first encoding that fits.

    The order is: UTF-16 or UTF-32 if the first bytes show it, UTF-8, the encoding that an XML
    file declares, and last Windows-1252, which is a guess.
    """
    if wide := _wide_encoding(data):
        try:
            return Decoded(clean(data.decode(wide)))
        except UnicodeError:
            raise InputError("this is not text, or it is damaged UTF-16") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeError):
        return Decoded(clean(data.decode("utf-8")))
    declared = re.match(_DECLARED, data)
    if declared and not declared[1].lower().startswith(b"utf"):
        with suppress(UnicodeError, LookupError):
            return Decoded(clean(data.decode(declared[1].decode())))
    return Decoded(clean(data.decode("cp1252", errors="replace")), guessed=True)


def clean(text: str) -> str:
    """Return `text` with plain line ends and spaces, and without invisible characters."""
    text = text.rstrip("\0\x1a")  # padding, and the end mark of DOS
    if "\0" in text:
        raise InputError("this is not a text file; save a workbook or document as text or CSV")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text
    from unicodedata import normalize

    text = re.sub(_WIDE_SPACE, " ", re.sub(_INVISIBLE, "", text))
    return normalize("NFC", re.sub("[\x85\u2028\u2029]", "\n", text))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    head = data[:1024].rstrip(b"\0")
    if b"\0" not in head:
        return None
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) < len(head) // 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield an empty temporary file, which takes the place of `path` if the block succeeds.

    It has the suffix of `path`. A link is followed, and a file keeps its permissions.
    """
    with blaming(path):
        temporary = _stand_in(path)
    try:
        yield temporary
        if _is_device(path):
            Path(path).write_bytes(temporary.read_bytes())
        else:
            _move(temporary, Path(os.path.realpath(path)))
    except OSError as error:
        with blaming(path):
            raise error
    finally:
        temporary.unlink(missing_ok=True)


def check_output(path: FilePath, what: str, *suffixes: str) -> None:
    """Raise `InputError` unless `path` can be written and has one of the suffixes, if any."""
    with blaming(path):
        _stand_in(path).unlink()
        if suffixes and Path(path).suffix.lower() not in suffixes:
            raise InputError(f"{what} is saved as {', '.join(suffixes)}")


def _is_device(path: FilePath) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _stand_in(path: FilePath) -> Path:
    """Return a new, empty file that can take the place of `path`."""
    _check_name(path)
    if os.path.isdir(path) or os.fspath(path).endswith(os.sep):
        raise InputError("this is a folder; give the name of a file")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError("the file is read-only")
    folder = Path(os.path.realpath(path)).parent
    if _is_device(path):
        from tempfile import gettempdir

        folder = Path(gettempdir())
    if not folder.is_dir():
        raise InputError("its folder does not exist")
    # Not mkstemp, whose files only their owner can read.
    temporary = folder / f".motifctl-{os.urandom(8).hex()}{Path(path).suffix}"
    temporary.touch(exist_ok=False)
    return temporary


def _move(temporary: Path, target: Path) -> None:
    with temporary.open("r+b") as file:
        os.fsync(file.fileno())
    if target.exists():
        temporary.chmod(stat.S_IMODE(target.stat().st_mode))
    temporary.replace(target)


def _check_name(path: FilePath) -> None:
    if not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"{os.fspath(path)!r} is not the name of a file")
