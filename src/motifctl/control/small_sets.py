"""Stable motif control with one or two nodes, in networks with too many motifs to list.

A control set contradicts every trap space that is against the target, or that space would
survive the hold. Few small holds do, so those are proposed, and the motifs that would make
one a control set are sought only inside its percolation.
"""

from collections.abc import Iterator, Sequence

from motifctl.circuit.literals import Atoms
from motifctl.circuit.reduction import Reduction
from motifctl.control.commitment import Commitment
from motifctl.control.motif_control import Route
from motifctl.motifs.engines import Engine
from motifctl.runtime.budget import Budget

LARGEST = 2


class SmallSets:
    """Gives what `MotifControl` gives, if some trap space of `root` is against the target."""

    def __init__(
        self,
        root: Reduction,
        commitment: Commitment,
        weights: dict[int, int],
        engine: type[Engine],
        budget: Budget,
    ) -> None:
        self._root = root
        self._commitment = commitment
        self._weights = weights
        self._engine = engine
        self._budget = budget
        components = root.feedback_components(range(len(root.circuit.operands)))
        in_feedback = {signal for members in components for signal in members}
        self._usable = {atom for atom in weights if atom >> 1 in in_feedback}

    def routes(self, max_size: int) -> Iterator[Route]:
        """Yield the subset-minimal control sets, lightest first."""
        found = self._by_size(max_size)
        if len(set(self._weights.values())) > 1:
            found = iter(sorted(found, key=lambda route: route.weight))
        yield from found

    def _by_size(self, max_size: int) -> Iterator[Route]:
        for atom in self._completions([]) if max_size else ():
            if (route := self._route(self._root, [atom])) is not None:
                self._usable.remove(atom)
                yield route
        if max_size < LARGEST:
            return
        witness = self._commitment.witness(self._root)
        for first in sorted(self._usable & {atom ^ 1 for atom in witness.atoms} if witness else ()):
            self._usable.remove(first)
            space = self._root.fix([first])
            for second in self._completions([first]):
                self._budget.report(f"pairs with {self._root.circuit.names[first >> 1]}")
                if not space.sure[second ^ 1] and (route := self._route(space, [first, second])):
                    yield route

    def _completions(self, held: list[int]) -> list[int]:
        """Return the atoms with which `held` contradicts every trap space against the target."""
        witness = self._commitment.witness(self._root, held)
        if witness is None:
            return sorted(self._usable)
        options = self._usable & {atom ^ 1 for atom in witness.atoms}
        for atom in sorted(options):
            if atom in options and (witness := self._commitment.witness(self._root, [*held, atom])):
                options &= {other ^ 1 for other in witness.atoms}
        return sorted(options)

    def _route(self, start: Reduction, held: list[int]) -> Route | None:
        """Return how `held` locks motifs into the target, if it does. `start` has all but one."""
        self._budget.check()
        end = start.fix(held)
        if not end.fixes(map(end.circuit.support, held)) or end.contradicts(
            self._commitment.target
        ):
            return None
        orders = (
            [[held]] if len(held) == 1 else [[held], [held[:1], held[1:]], [held[1:], held[:1]]]
        )
        motifs = next(filter(None, map(self._locked, orders)), None)
        if motifs is None or not self._commitment.commits(end):
            return None
        return Route(sum(map(self._weights.__getitem__, held)), frozenset(held), motifs)

    def _locked(self, drivers: Sequence[list[int]]) -> tuple[Atoms, ...] | None:
        """Return a motif for each of some driver sets in turn, if there is one for each."""
        space, motifs = self._root, []
        for driver in drivers:
            child = space.fix(driver)
            if not space.free([driver[0] >> 1]) or not child.fixes(
                map(child.circuit.support, driver)
            ):
                return None
            reached = space.feedback_components([literal >> 1 for literal in child.news])
            signals = next((members for members in reached if driver[0] >> 1 in members), [])
            candidates = (
                self._engine(space, signals, self._budget).motifs(space, signals) if signals else ()
            )
            motif = next(
                (m for m in candidates if child.fixes(m) and set(driver).issubset(m)), None
            )
            if motif is None:
                return None
            space = child
            motifs.append(tuple(sorted(motif)))
        return tuple(motifs)
