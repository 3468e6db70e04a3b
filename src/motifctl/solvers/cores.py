"""Small cores, for a SAT solver that proves much the same thing under one hold after another."""

from collections import Counter
from collections.abc import Iterable

from motifctl.runtime import tuning
from motifctl.solvers.sat import Sat


class Cores:
    """The cores of one problem. Now and then one is tried without some of its assumptions.

    To make every core minimal costs more than it saves. But the solver keeps the clauses that it
    learns on the way, so a few smaller cores make the later ones smaller too.
    """

    def __init__(self) -> None:
        self._given = 0
        self._unwanted = Counter[int]()
        self._needed = Counter[int]()

    def last(self, solver: Sat, unwanted: Iterable[int]) -> set[int]:
        """Return assumptions of the last `solve`, which found no model, that suffice to fail.

        Later cores had better do without the literals that are `unwanted`. The first to be tried
        are those that have often been unwanted, and have seldom turned out to be needed.
        """
        core = solver.core()
        self._unwanted.update(unwanted)
        self._given += 1
        if self._given % tuning.CORES_PER_SMALL_ONE == 0:
            known = filter(self._unwanted.__contains__, core)
            order = sorted(known, key=lambda one: -self._unwanted[one] / (1 + self._needed[one]))
            for literal in order[: tuning.TRIES_PER_SMALL_CORE]:
                if literal not in core:
                    continue
                if solver.solve([one for one in reversed(core) if one != literal]) is None:
                    core = solver.core()
                else:
                    self._needed[literal] += 1
        return set(core)
