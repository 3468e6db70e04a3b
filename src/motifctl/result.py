"""What every answer says about itself: whether it is whole, and if not, why."""

from dataclasses import dataclass
from enum import StrEnum


class Stop(StrEnum):
    """Why an answer is partial."""

    LIMIT = "limit"  # the caller asked for no more
    SIZE = "size"  # the whole answer is too long to list
    CUTOFF = "cutoff"  # the cycle method ran with a cutoff
    UNPROVEN = "unproven"  # a proof was out of reach
    TIME = "time"
    MEMORY = "memory"
    INTERRUPT = "interrupt"


@dataclass(frozen=True, kw_only=True)
class Result:
    """The base of all answers. What a partial answer holds is still true."""

    stopped: Stop | None = None
    notes: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        """Whether nothing was cut short or left unproven."""
        return self.stopped is None

    def _repr_html_(self) -> str:
        """What a Jupyter notebook shows."""
        from motifctl.views.notebook import result_html

        return result_html(self)
