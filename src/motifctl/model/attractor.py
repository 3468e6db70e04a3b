"""An attractor, as every answer describes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from motifctl.model.space import Space
from motifctl.runtime.result import OPTIONAL

MOST_STATES = 10_000  # of a cycle that lists them


@dataclass(frozen=True, kw_only=True)
class Attractor:
    """A terminal strongly connected set of states, of which `state` is one.

    `fixed` are the nodes that never change in it and `oscillating` all others. It is
    `motif_avoidant` if it lies in no minimal trap space. If it is not `proven`, it may stand
    for several attractors or, if motif-avoidant, for none, and some nodes may be `undecided`.

    Under synchronous updating it is a cycle of `period` states. `states` has them in order, from
    the least one on, unless there are more than 10,000.

    If basins were asked for, `size` is its number of states. `basin` is the share of the start
    states that must end in it, and `weak_basin` the share that may. `basin_states` and
    `weak_basin_states` are their exact numbers. Each is None if it could not be counted in time.
    """

    fixed: Space
    oscillating: list[str]
    state: Space
    motif_avoidant: bool
    proven: bool
    phenotypes: list[str] = field(default_factory=list)
    undecided: list[str] = field(default_factory=list)
    period: int | None = field(default=None, metadata=OPTIONAL)
    states: Sequence[Space] | None = field(default=None, metadata=OPTIONAL)
    size: int | None = field(default=None, metadata=OPTIONAL)
    basin: float | None = field(default=None, metadata=OPTIONAL)
    weak_basin: float | None = field(default=None, metadata=OPTIONAL)
    basin_states: int | None = field(default=None, metadata=OPTIONAL)
    weak_basin_states: int | None = field(default=None, metadata=OPTIONAL)
