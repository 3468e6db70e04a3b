"""How large a model may be. Each limit is far above any published file."""

from motifctl.runtime.errors import InputError

MAX_BYTES = 256 * 2**20  # of a file, and of a model once unzipped or written
MAX_TAGS = 3_000_000  # in XML, where each takes far more memory than text
MAX_LEVEL = 100  # of a multi-valued node
MAX_DRUGS = 10_000  # in one table
MAX_EXPANSION = 500_000  # see `Allowance`


def check_size(size: int, what: str) -> None:
    """Raise `InputError` if `what`, of `size` bytes, is beyond the limit."""
    if size > MAX_BYTES:
        raise InputError(f"{what} is larger than the limit of {MAX_BYTES // 2**20} MB")


class Allowance:
    """How many operands the rules of a text may have, so that a small file cannot take long.

    Levels, rows and sums grow when they are spelled out with AND, OR and NOT. A text may give
    rise to one operand for each of its characters, and `MAX_EXPANSION` more.
    """

    def __init__(self, characters: int) -> None:
        self._left = characters + MAX_EXPANSION

    def spend(self, operands: int) -> None:
        """Count some operands, and raise `InputError` if they are too many."""
        self._left -= operands
        if self._left < 0:
            raise InputError(
                "the model is too large once its levels, rows and sums are spelled out "
                f"with AND, OR and NOT: the limit is a growth of {MAX_EXPANSION:,} operands"
            )
