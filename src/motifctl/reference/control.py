"""The paper's stable motif control, steps 1 to 4, on the cycle method's diagram."""

from collections.abc import Callable, Iterator

from motifctl.reference.reduction import PrimeNetwork
from motifctl.reference.succession import CycleMethod, Step
from motifctl.reference.terms import Term, complement, contains_any, minimal, states_of
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.result import Stop

_SALVAGE_SECONDS = 0.3


def driver_sets(network: PrimeNetwork, space: Term, motif: Term) -> list[Term]:
    """Step 3: return the minimal subsets of a motif whose holding fixes all of the motif.

    Subsets are tried in order of size, so the cost can be exponential in the motif's size.
    """

    def forced(held: Term) -> Term:
        network.budget.check()
        return network.percolate(space, held) & motif

    needed = sum(state for state in states_of(motif) if forced(motif ^ state) != motif)
    drivers: list[Term] = []
    # Subsets grow by one state at a time, and only by a state that they do not force already.
    subsets = {needed}
    while subsets:
        larger: set[Term] = set()
        for subset in sorted(subsets):
            network.budget.check()
            if contains_any(subset, drivers):
                continue
            if missing := motif & ~forced(subset):
                larger.update(subset | state for state in states_of(missing))
            else:
                drivers.append(subset)
        subsets = larger
    return drivers


class MotifControl:
    """Control sets for any number of targets in one network."""

    def __init__(self, method: CycleMethod) -> None:
        self._method = method
        self._drivers: dict[Step, list[Term]] = {}

    def sets(self, target: Term, commits: Callable[[Term], bool]) -> tuple[list[Term], Stop | None]:
        """Return the minimal control sets, and why the list is partial if it is.

        `commits(space)` says whether every attractor of a stage meets the target. With a
        cutoff, step 2 is skipped, so only leaves are asked (Text S3 B.3). The sets of a list
        that is cut short do control the network, but smaller ones may exist.
        """
        found: list[Term] = []
        with Stoppable() as work:
            found.extend(self._unions(target, commits))
            return minimal(found, self._method.budget), self._cutoff
        return _salvage(found), work.stopped

    @property
    def _cutoff(self) -> Stop | None:
        return Stop.CUTOFF if self._method.has_cutoff else None

    def _unions(self, target: Term, commits: Callable[[Term], bool]) -> Iterator[Term]:
        """Yield, for each sequence of motifs, every union of one driver set for each motif.

        A sequence ends at the first stage that commits to the target, which is step 2.
        """
        method, opposite = self._method, complement(target)
        # By the number of fixed nodes: the unions that lead to each stage not yet visited. Every
        # edge fixes more nodes, so when a stage's turn comes, all its parents have had theirs.
        levels: dict[int, dict[Term, set[Term]]] = {0: {0: {0}}}
        while levels:
            for space, unions in levels.pop(min(levels)).items():
                method.budget.report(f"control sets with {space.bit_count():,} nodes fixed")
                holds = minimal(unions, method.budget)
                goes_on = method.has_cutoff and list(method.motifs(space))
                if not goes_on and commits(space):
                    yield from holds
                    continue
                for step in method.steps(space):
                    if not step.target & opposite:
                        level = levels.setdefault(step.target.bit_count(), {})
                        arriving = level.setdefault(step.target, set())
                        for driver in self._drivers_of(step):
                            method.budget.check()
                            arriving.update(hold | driver for hold in holds)

    def _drivers_of(self, step: Step) -> list[Term]:
        if step not in self._drivers:
            self._drivers[step] = driver_sets(self._method.network, step.source, step.motif)
        return self._drivers[step]


def _salvage(sets: list[Term]) -> list[Term]:
    """Return as many minimal sets as a moment allows, once the budget is spent."""
    moment = Budget(_SALVAGE_SECONDS)
    kept: list[Term] = []
    for one in sorted(sets, key=int.bit_count):
        if not moment.remaining:
            break
        if not contains_any(one, kept):
            kept.append(one)
    return kept
