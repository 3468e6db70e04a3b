"""Trap spaces that rule a target in or out. They are the cheap evidence, found by SAT."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from motifctl.circuit.circuit import Circuit
from motifctl.runtime.budget import Budget
from motifctl.solvers.sat import Sat, trap_clauses


class Witness(NamedTuple):
    """Why an attractor misses the target, in as few atoms as were at hand.

    The same happens under every hold that includes `needed`, contradicts none of `atoms` and
    leaves the `moving` nodes alone.
    """

    atoms: Collection[int]
    needed: Sequence[int] = ()
    moving: Sequence[int] = ()


def justify(
    circuit: Circuit,
    literals: Iterable[int],
    is_sure: Callable[[int], object],
    held: Collection[int] = (),
) -> Witness:
    """Return atoms that keep `literals` sure and support each other, or else are `held`."""
    found = list(dict.fromkeys(literals))
    seen = set(found)
    needed = []
    for literal in found:
        operands = circuit.operands[literal >> 1]
        if literal & 1:
            reasons = list(operands) if all(map(is_sure, operands)) else None
        else:
            options = [operand ^ 1 for operand in operands if is_sure(operand ^ 1)]
            reasons = (
                [min(options, key=lambda option: (option not in seen, option))] if options else None
            )
        if reasons is None:
            assert literal in held
            needed.append(literal)
            continue
        found += [reason for reason in reasons if reason not in seen]
        seen.update(reasons)
    return Witness({literal for literal in found if literal < 2 * circuit.size}, needed)


class TrapFinder:
    """One incremental solver for the trap spaces of a circuit under any hold."""

    def __init__(self, circuit: Circuit, target: Sequence[int], budget: Budget, *, holds: bool):
        self._circuit = circuit
        self._target = target
        self._missing = 2 * len(circuit.operands) + 1
        self._first_hold = self._missing + 1 if holds else None
        self._solver = Sat(trap_clauses(circuit, self._first_hold), budget)
        self._solver.add([-self._missing, *((atom ^ 1) + 1 for atom in target)])
        self._no_hold = [-self._missing - 1 - atom for atom in range(2 * circuit.size * holds)]

    def can_fix(self, space: Iterable[int]) -> bool:
        """Whether a trap space inside the trap space `space` fixes the target."""
        return self._solver.solve([atom + 1 for atom in (*space, *self._target)]) is not None

    def against(self, space: Iterable[int], held: Collection[int] = ()) -> Witness | None:
        """Return a trap space that contradicts the target but not `space`, if there is one.

        The atoms `held` need no support.
        """
        assumptions = self._no_hold[:]
        for atom in sorted(held, reverse=True):
            del assumptions[atom]
        assumptions += [-(atom ^ 1) - 1 for atom in space]
        model = self._solver.solve([*assumptions, self._missing])
        if model is None:
            return None
        opposite = next(atom ^ 1 for atom in self._target if model[atom ^ 1] > 0)
        return justify(self._circuit, [opposite], lambda literal: model[literal] > 0, held)
