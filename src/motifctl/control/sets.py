"""Control sets: holds that force the network into a target."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from motifctl.control.constraints import Constraints
from motifctl.model.space import Space
from motifctl.runtime.budget import OutOfBudget
from motifctl.runtime.result import Result, Stop

Method = Literal["motif", "exact", "fvs"]


@dataclass(frozen=True, kw_only=True)
class ControlSets(Result):
    """Holds under which every attractor meets `target`, cheapest or smallest first.

    `[{}]` means that nothing need be done, and `[]` that there is no set. `costs` and `direct`
    go with `sets`: a direct set holds a node of the target itself.
    """

    sets: list[Space]
    count: int
    target: Space
    method: Method
    costs: list[float] | None = field(default=None, metadata={"optional": True})
    direct: list[bool]
    transient: bool
    max_size: int | None
    restricted: bool = field(metadata={"json": None})


def take(holds: Iterable[Space], limit: int | None) -> tuple[list[Space], Stop | None]:
    """Return up to `limit` holds. It does not look for one more, which may take far longer."""
    found = []
    try:
        for hold in holds:
            found.append(hold)
            if not hold:  # every other hold contains this one
                break
            if len(found) == limit:
                return found, Stop.LIMIT
    except OutOfBudget as error:
        return found, error.stop
    return found, None


def control_result(
    found: list[Space],
    stopped: Stop | None,
    *,
    target: Space,
    method: Method,
    transient: bool,
    limits: Constraints,
    notes: tuple[str, ...] = (),
) -> ControlSets:
    """Return the sorted result."""
    sets = sorted(found, key=limits.order)
    return ControlSets(
        sets=sets,
        count=len(sets),
        target=target,
        method=method,
        costs=None if limits.costs is None else [float(limits.cost(hold)) for hold in sets],
        direct=[not hold.keys().isdisjoint(target) for hold in sets],
        transient=transient or method != "exact",
        max_size=limits.max_size,
        restricted=bool(limits.forbidden) or limits.only is not None,
        stopped=stopped,
        notes=notes,
    )
