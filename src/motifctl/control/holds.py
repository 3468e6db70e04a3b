"""Judging one hold: while it lasts, and after its release."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from motifctl.budget import OutOfBudget
from motifctl.control.witnesses import TrapFinder, Witness, justify
from motifctl.landscape.attractor_search import AttractorSearch
from motifctl.landscape.blocks import Blocks
from motifctl.landscape.fates import Fates, Sighting, Unproven
from motifctl.landscape.journeys import reach
from motifctl.landscape.walks import atoms_of
from motifctl.model.circuit import Circuit
from motifctl.model.reduction import Reduction, enclosing_trap


class Escape(NamedTuple):
    """Why a hold fails. Every state with the atoms `state` can reach an attractor that misses.

    After a release, `origin` is the state of the held attractor from which `state` is reached.
    """

    witness: Witness
    state: Collection[int]
    origin: Sequence[int] = ()


class Judge:
    """Decides holds in the circuit of all that is upstream of a target. May raise `Unproven`."""

    def __init__(self, circuit: Circuit, target: Sequence[int], blocks: Blocks) -> None:
        self._circuit = circuit
        self._target = target
        self._blocks = blocks
        self._fates = Fates(blocks)
        self._traps = TrapFinder(circuit, target, blocks.budget, holds=True)
        self._bad_goals: dict[bytes, list[list[int]]] = {}

    def while_held(self, held: Collection[int]) -> Escape | None:
        """Return why an attractor of the held network misses the target, or None if none does."""
        # A trap space that needs none of the hold refutes the most other holds.
        witness = self._traps.against(held) or (self._traps.against(held, held) if held else None)
        if witness is not None:
            return Escape(witness, witness.atoms)
        space = Reduction.root(self._circuit, held)
        sighting = next(self._fates.escapes(space, self._target), None)
        if sighting is None:
            return None
        return Escape(self._witness(sighting, held), [*sighting.trap.atoms, *sighting.state])

    def after_release(self, held: Collection[int]) -> Escape | None:
        """Return how an attractor of the held network can go on to miss the target, if one can."""
        circuit, space = self._circuit, Reduction.root(self._circuit, held)
        lasting = Reduction.root(circuit, enclosing_trap(circuit, space.atoms))
        doubt = False
        try:
            if next(self._fates.escapes(lasting, self._target), None) is None:
                return None
        except Unproven:
            pass  # the held network's attractors may lie in a part that can be decided
        for attractor in AttractorSearch(self._blocks).attractors(space):
            # All of a held attractor stays mutually reachable after release: one state will do.
            start = "".join(map(str, attractor.state.values()))
            try:
                end = self._escape_from(start) if attractor.proven else None
            except Unproven:
                end, doubt = None, True
            doubt |= not attractor.proven
            if end is not None:
                fixed = circuit.atoms(attractor.fixed)
                sure = Reduction.substitution(circuit, fixed).sure
                needed = [atom for atom in held if not sure[circuit.support(atom)]]
                moving = [v for v, name in enumerate(circuit.names) if name not in attractor.fixed]
                return Escape(Witness(fixed, needed, moving), atoms_of(end), atoms_of(start))
        if doubt:
            raise Unproven
        return None

    def _escape_from(self, start: str) -> str | None:
        circuit = self._circuit
        trap = Reduction.root(circuit, enclosing_trap(circuit, atoms_of(start)))
        if trap.key not in self._bad_goals:
            escapes = self._fates.escapes(trap, self._target)
            self._bad_goals[trap.key] = [[*one.trap.atoms, *one.state] for one in escapes]
        try:
            return reach(circuit, start, self._bad_goals[trap.key], self._blocks.proof_budget())
        except OutOfBudget as error:
            self._blocks.budget.check()
            raise Unproven from error

    def _witness(self, sighting: Sighting, held: Collection[int]) -> Witness:
        """The escape lasts while the reduced network upstream of the missed atom is the same."""
        circuit, trap = self._circuit, sighting.trap
        signals = trap.upstream([atom >> 1 for atom in sighting.about])
        context = [x for signal in signals for x in circuit.operands[signal] if trap.sure[x]]
        context += [atom ^ 1 for atom in sighting.about if trap.sure[atom ^ 1]]
        moving = [signal for signal in signals if signal < circuit.size]
        return justify(circuit, context, trap.sure.__getitem__, held)._replace(moving=moving)
