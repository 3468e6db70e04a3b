"""What every answer says about itself: whether it is whole, and if not, why."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from importlib import import_module


class Stop(StrEnum):
    """Why an answer is partial, from the mildest reason to the gravest."""

    LIMIT = "limit"  # the caller asked for no more
    SIZE = "size"  # the whole answer is too long to list
    CUTOFF = "cutoff"  # the cycle method ran with a cutoff
    UNPROVEN = "unproven"  # a proof was out of reach
    TIME = "time"
    MEMORY = "memory"
    INTERRUPT = "interrupt"


def gravest(stops: Iterable[Stop | None]) -> Stop | None:
    """Return the reason that an answer gives if it is partial for several, or None for none.

    >>> gravest([Stop.LIMIT, None, Stop.TIME])
    <Stop.TIME: 'time'>
    """
    return max(filter(None, stops), key=list(Stop).index, default=None)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The base of all answers. What a partial answer holds is still true."""

    stopped: Stop | None = None
    notes: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        """Whether nothing was cut short or left unproven."""
        return self.stopped is None

    @property
    def failed(self) -> bool:
        """Whether this is the answer of a check, and the check has failed."""
        return False

    def _repr_html_(self) -> str:
        """What a Jupyter notebook shows."""
        return notebook_html(self)


def notebook_html(subject: object) -> str:
    """Return the HTML of a result or a network.

    Jupyter asks an object to show itself, but the views stand above it. So they are looked up
    by name at that moment, and no layer imports one above itself.
    """
    return str(import_module("motifctl.views.notebook").to_html(subject))
