"""Judging one hold: while it lasts, and after its release."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from motifctl.attractor_search.blocks import is_input
from motifctl.attractor_search.enumeration import AttractorSearch
from motifctl.attractor_search.journeys import reach
from motifctl.attractor_search.witnesses import Fates, Sighting
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.random_walks import atoms_of
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.control.witnesses import TrapFinder, Witness, justify
from motifctl.runtime.budget import OutOfBudget
from motifctl.runtime.question import Question, Unproven


class Escape(NamedTuple):
    """Why a hold fails. Every state with the atoms `state` can reach an attractor that misses.

    After a release, `origin` is the state of the held attractor from which `state` is reached.
    """

    witness: Witness
    state: Collection[int]
    origin: Sequence[int] = ()


class Judge:
    """Decides holds in the circuit of all that is upstream of a target. May raise `Unproven`."""

    def __init__(self, circuit: Circuit, target: Sequence[int], question: Question) -> None:
        self._circuit = circuit
        self._target = target
        self._question = question
        self._fates = Fates(question)
        self._traps = TrapFinder(circuit, target, question.budget, holds=True)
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
        circuit, search, doubt = self._circuit, AttractorSearch(self._question), False
        spaces = self._at_risk(Reduction.root(circuit, held))
        for attractor in chain.from_iterable(map(search.attractors, spaces)):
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

    def _at_risk(self, whole: Reduction) -> Iterator[Reduction]:
        """Yield spaces that cover the held attractors which may miss the target after release.

        Inputs outlast the release, so their settings are ruled out in bulk. A trap space that
        the held network shares with an attractor that misses the target goes first.
        """
        circuit = self._circuit
        pending: list[tuple[Reduction, list[int]]] = [(whole, [])]
        while pending:
            parent, setting = pending.pop()
            space = parent.fix(setting) if setting else parent
            lasting = Reduction.root(circuit, enclosing_trap(circuit, space.atoms))
            try:
                sighting = next(self._fates.escapes(lasting, self._target), None)
            except Unproven:
                yield space  # the held network's attractors may lie in a part that can be decided
                continue
            if sighting is None:
                continue
            compatible = [atom for atom in sighting.trap.atoms if not space.sure[atom ^ 1]]
            shared = [atom for atom in enclosing_trap(circuit, compatible) if not space.sure[atom]]
            inputs = [atom for atom in shared if is_input(circuit, atom >> 1)]
            setting_only = space.fix(inputs)
            if not setting_only.fixes(shared):
                yield space.fix(shared)
            yield setting_only
            pending += [(space, [*inputs[:i], atom ^ 1]) for i, atom in enumerate(inputs)]

    def _escape_from(self, start: str) -> str | None:
        circuit = self._circuit
        trap = Reduction.root(circuit, enclosing_trap(circuit, atoms_of(start)))
        if trap.key not in self._bad_goals:
            escapes = self._fates.escapes(trap, self._target)
            self._bad_goals[trap.key] = [[*one.trap.atoms, *one.state] for one in escapes]
        # Percolation is one real path from the start, and often the only one that need be tried.
        percolated = [atom ^ trap.sure[atom ^ 1] for atom in atoms_of(start)]
        if any(map(set(percolated).issuperset, self._bad_goals[trap.key])):
            return "".join([str(atom & 1) for atom in percolated])
        try:
            return reach(circuit, start, self._bad_goals[trap.key], self._question.proof_budget())
        except OutOfBudget as error:
            self._question.budget.check()
            raise Unproven from error

    def _witness(self, sighting: Sighting, held: Collection[int]) -> Witness:
        """The escape lasts while the reduced network upstream of the missed atom is the same."""
        circuit, trap = self._circuit, sighting.trap
        signals = trap.upstream([atom >> 1 for atom in sighting.about])
        context = [x for signal in signals for x in circuit.operands[signal] if trap.sure[x]]
        context += [atom ^ 1 for atom in sighting.about if trap.sure[atom ^ 1]]
        moving = [signal for signal in signals if signal < circuit.size]
        return justify(circuit, context, trap.sure.__getitem__, held)._replace(moving=moving)
