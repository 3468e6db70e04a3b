"""What a cross-check finds."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from motifctl.model.space import Space, space_order
from motifctl.runtime.result import ListResult, Stop


class Outcome(StrEnum):
    """How one check ended."""

    AGREE = "agree"
    DIFFER = "differ"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Difference:
    """Something on which two routes disagree.

    `case` is the motif, attractor or control set in question, and `at` the stage or the target
    that it belongs to. `fault` says in words what is wrong.
    """

    case: Space
    at: Space
    fault: str

    def order(self) -> tuple[object, ...]:
        """The key that puts the smallest case first."""
        return space_order(self.at), space_order(self.case), self.fault


@dataclass(frozen=True, kw_only=True)
class RouteCheck:
    """The comparison of two `routes` on one `subject` of a `model`, such as its motifs.

    `compared` counts the cases, and `unit` says what one case is. `gaps` say what was left out
    and why. If the routes disagree, `difference` is the smallest case on which they do.
    """

    model: str
    subject: str
    routes: tuple[str, ...]
    outcome: Outcome
    compared: int = 0
    unit: str
    gaps: tuple[str, ...] = ()
    difference: Difference | None = None
    stopped: Stop | None = None


@dataclass(frozen=True, kw_only=True)
class Crosscheck(ListResult[RouteCheck], items="checks"):
    """All `checks`, and the `seconds` that each route took on each model.

    `agree` is false if any check found a difference, and None if nothing could be compared.
    """

    agree: bool | None = None
    checks: Sequence[RouteCheck] = ()
    seconds: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        """Whether two routes disagree."""
        return self.agree is False


def agreement(checks: Iterable[RouteCheck]) -> bool | None:
    """Return whether the routes agree, or None if every check was skipped."""
    outcomes = {check.outcome for check in checks} - {Outcome.SKIPPED}
    return Outcome.DIFFER not in outcomes if outcomes else None
