"""How large a model may be. Each limit is far above any published file."""

from motifctl.runtime.errors import InputError

MAX_BYTES = 256 * 2**20  # of a file, and of a model once unzipped or written
MAX_TAGS = 10_000_000  # in XML, where each takes far more memory than text
MAX_LEVEL = 100  # of a multi-valued node


def check_size(size: int, what: str) -> None:
    """Raise `InputError` if `what`, of `size` bytes, is beyond the limit."""
    if size > MAX_BYTES:
        raise InputError(f"{what} is larger than the limit of {MAX_BYTES // 2**20} MB")
