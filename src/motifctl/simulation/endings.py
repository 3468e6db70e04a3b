"""How some runs have ended. Its size depends on the ways in which they end, not on their number."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from motifctl.simulation.sampling import Sums


@dataclass
class Endings:
    """Sums for each draw of random parameters. Without such parameters, the only draw is 0.

    `tallies[draw]` has the numbers of a `Tally`. `ways[values][draw]` counts the runs in which
    the chosen nodes end with these values, one byte for each.
    """

    tallies: dict[int, Sums] = field(default_factory=dict)
    ways: dict[bytes, Counter[int]] = field(default_factory=dict)

    @staticmethod
    def of(tally: Sums, values: NDArray[Any], draw: int = 0) -> "Endings":
        """Return the endings of some runs, given the last `values` of the nodes: a row for each."""
        if not values.size:
            return Endings({draw: tally})
        rows = np.ascontiguousarray(values, np.uint8).view(f"V{values.shape[1]}")
        ways = Counter(rows.ravel().tolist())
        return Endings({draw: tally}, {way: Counter({draw: runs}) for way, runs in ways.items()})

    def __iadd__(self, other: Self) -> Self:
        for draw, tally in other.tallies.items():
            self.tallies[draw] = self.tallies.get(draw, 0) + tally
        for way, runs in other.ways.items():
            self.ways.setdefault(way, Counter()).update(runs)
        return self
