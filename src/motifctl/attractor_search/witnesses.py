"""Which attractors of a space meet a target, proving no more than the target needs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from motifctl.attractor_search.blocks import first_block, own_attractors
from motifctl.attractor_search.counting import rests_in_fixed_points
from motifctl.attractor_search.stabilized import Stillness
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.random_walks import State, atoms_of
from motifctl.circuit.reduction import Reduction
from motifctl.runtime.budget import OutOfBudget
from motifctl.runtime.question import Question, Unproven
from motifctl.solvers.sat import Sat, trap_clauses


class Sighting(NamedTuple):
    """Evidence of attractors that meet, or miss, the atoms `about`.

    It holds for each attractor in `trap` that has a state with the atoms `state`, and there is one.
    """

    about: Sequence[int]
    trap: Reduction
    state: Sequence[int] = ()


class Fates:
    """Searches what lies upstream of a target, and remembers where there is nothing to find."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self._barren: set[object] = set()

    def escapes(self, space: Reduction, target: Sequence[int]) -> Iterator[Sighting]:
        """Yield sightings that cover every attractor of a percolated space that misses the target.

        Raises `Unproven` at the end if they may not.
        """
        doubt = False
        for atom in target:
            try:
                yield from self._sightings(space, [atom], meeting=False)
            except Unproven:
                doubt = True
        if doubt:
            raise Unproven

    def can_meet(self, space: Reduction, target: Sequence[int]) -> bool:
        """Whether some attractor of a percolated space meets the target."""
        return next(self._sightings(space, target, meeting=True), None) is not None

    def _sightings(
        self, space: Reduction, atoms: Sequence[int], *, meeting: bool
    ) -> Iterator[Sighting]:
        """Go depth first through the traps of one block after another."""
        circuit = space.circuit
        # Each frame: spaces still to visit, their reduced network, and the events before it.
        stack: list[tuple[Iterator[Reduction | Sighting | None], object, int]] = []
        stack.append((iter([space]), None, 0))
        events, doubt = 0, False
        while stack:
            self.question.budget.check()
            item = next(stack[-1][0], False)
            if item is False:
                _, key, before = stack.pop()
                if key is not None and events == before:
                    self._barren.add(key)
            elif not isinstance(item, Reduction):
                events += 1
                doubt |= item is None
                if isinstance(item, Sighting):
                    yield item
            elif item.fixes(atoms) or item.contradicts(atoms):
                if item.fixes(atoms) == meeting:
                    events += 1
                    yield Sighting(atoms, item)
            else:
                signals = sorted(item.upstream([atom >> 1 for atom in atoms]))
                part = item.residual(signals)
                local = part.atoms(circuit.space(atoms))
                key = part.key, tuple(local), meeting
                if key not in self._barren:
                    sought = _Sought(Sighting(atoms, item), part, signals, local, meeting)
                    stack.append((self._below(sought), key, events))
        if doubt:
            raise Unproven

    def _below(self, sought: "_Sought") -> Iterator[Reduction | Sighting | None]:
        """Yield the spaces to search next, then sightings here; None stands for a doubt."""
        question, part, here = self.question, sought.part, sought.here
        block = first_block(part, question)
        if rests_in_fixed_points(part, block, question) and not self._has_trap(sought):
            return
        for trap in block.traps() if block else ():
            yield here.trap.fix(sought.outside(trap))
        own = own_attractors(part, block, question)
        for state in own.proven:
            meets = self._meets(part, state, sought.local)
            if meets is None:
                yield None
            elif meets == sought.meeting:
                yield here._replace(state=sought.outside(atoms_of(state)))
        if not own.settled:
            yield None

    def _has_trap(self, sought: "_Sought") -> bool:
        """Whether a trap space fixes the atoms, if they are to be met, or else an opposite."""
        wanted = [(atom if sought.meeting else atom ^ 1) + 1 for atom in sought.local]
        return Sat(trap_clauses(sought.part), self.question.budget).solve(wanted) is not None

    def _meets(self, part: Circuit, state: State, atoms: Sequence[int]) -> bool | None:
        nodes = [atom >> 1 for atom in atoms]
        if atoms_of(state, nodes) != list(atoms):
            return False
        stillness = Stillness(part, state, self.question.proof_budget())
        try:
            stillness.prove(only=nodes)
        except OutOfBudget:
            return None
        return set(nodes).issubset(stillness.suspects)


class _Sought(NamedTuple):
    """A question in the reduced network `part`, whose nodes are the first of `signals`."""

    here: Sighting
    part: Circuit
    signals: list[int]
    local: list[int]
    meeting: bool

    def outside(self, atoms: Sequence[int]) -> list[int]:
        return [2 * self.signals[atom >> 1] + (atom & 1) for atom in atoms]
