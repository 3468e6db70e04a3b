"""Lemmas: facts about a space that were found under one hold, and are true under many."""

import pickle
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import NOTHING_HELD, Atoms, Held, Nodes, State, Subspace
from motifctl.circuit.reduction import Reduction


@dataclass(frozen=True, slots=True)
class Lemma:
    """Where a fact is true: in every state of the subspace `cube`, and under many holds.

    Those are the holds that have all the atoms of `needed` and none of `blockers`. Each subclass
    is one kind of fact.
    """

    cube: frozenset[int]
    needed: frozenset[int] = frozenset()
    blockers: frozenset[int] = frozenset()

    def applies(self, held: Held) -> bool:
        """Whether the lemma is true under a hold, and some state of that hold is in its cube."""
        return (
            self.needed <= held
            and self.blockers.isdisjoint(held)
            and not any(atom ^ 1 in self.cube for atom in held)
        )


class TrapLemma(Lemma):
    """No update leaves the cube. If there are `blockers`, their nodes move in it as was seen."""


class CoreLemma(Lemma):
    """Path lemmas cover every candidate in the cube, as the SAT solver's last core has shown."""


class Goal(Lemma):
    """A walk has arrived if it is in the cube."""


@dataclass(frozen=True, slots=True)
class PathLemma(Lemma):
    """Every state of the cube can reach the subspace `goal`.

    The updates of `path` lead there, made in order wherever they change anything.
    """

    path: Atoms = ()
    goal: frozenset[int] = frozenset()


class Conditions(NamedTuple):
    """What solvers need to know of a lemma. Only a path lemma has a `path`."""

    cube: Atoms
    needed: Atoms
    blockers: Atoms
    path: Atoms | None

    @staticmethod
    def of(lemma: Lemma) -> "Conditions":
        """Return the conditions of a lemma."""
        path = lemma.path if isinstance(lemma, PathLemma) else None
        return Conditions(tuple(lemma.cube), tuple(lemma.needed), tuple(lemma.blockers), path)

    def packed(self) -> bytes:
        """Return the form in which they are kept for long, or sent to another process.

        A search may learn a hundred thousand lemmas. As bytes they take less memory, and
        the garbage collector need not go through them.
        """
        return pickle.dumps(tuple(self))

    @staticmethod
    def unpacked(packed: bytes) -> "Conditions":
        """Return the conditions that were `packed`."""
        return Conditions._make(pickle.loads(packed))


def nearest_goal(lemmas: Iterable[PathLemma], state: State) -> Subspace:
    """Return the goal of one of some lemmas that lacks the fewest atoms in a state, if any."""
    atoms = set(state)
    goals = (one.goal for one in lemmas if one.goal)
    return min(goals, key=lambda goal: len(goal - atoms), default=())


def combined(lemmas: Sequence[Lemma]) -> Lemma:
    """Return where all of these lemmas are true at once."""
    union = frozenset[int]().union
    return Lemma(
        union(*(one.cube for one in lemmas)),
        union(*(one.needed for one in lemmas)),
        union(*(one.blockers for one in lemmas)),
    )


def justify(
    circuit: Circuit,
    literals: Iterable[int],
    is_sure: Callable[[int], object],
    held: Held = NOTHING_HELD,
) -> TrapLemma:
    """Given by `is_sure` a small trap space in which `literals` are sure, return a large one.

    It keeps only the atoms that support the literals, those that support these, and so on.
    An atom that is `held` needs no support, and neither does one that has none: the lemma
    then needs it to be held.
    """
    found = list(dict.fromkeys(literals))
    seen, needed = set(found), []
    operands, first_gate = circuit.operands, 2 * circuit.size
    for literal in found:
        if literal < first_gate:
            reasons: Sequence[int] = (operands[literal >> 1][0] ^ (~literal & 1),)
            if literal in held or not is_sure(reasons[0]):
                needed.append(literal)
                continue
        elif literal & 1:
            reasons = operands[literal >> 1]
        else:  # one false operand is enough: best one that is kept anyway, or else an early one
            options = circuit.negated_operands[literal >> 1]
            reasons = (next(filter(is_sure, options)),) if seen.isdisjoint(options) else ()
        for reason in reasons:
            if reason not in seen:
                seen.add(reason)
                found.append(reason)
    return TrapLemma(frozenset([one for one in found if one < first_gate]), frozenset(needed))


def same_upstream(trap: Reduction, nodes: Nodes) -> TrapLemma:
    """Return the trap space and the holds in which `nodes` behave as they do in `trap`.

    They do if those that `trap` fixes stay fixed, and the others have the same reduced network
    upstream of them: its fixed regulators stay fixed, and none of its nodes is held.
    `trap` must be percolated.
    """
    circuit, sure = trap.circuit, trap.sure
    signals = trap.upstream(nodes)
    context = [atom for node in nodes for atom in (2 * node, 2 * node + 1) if sure[atom]]
    context += [x for signal in signals for x in circuit.operands[signal] if sure[x]]
    free = [2 * signal + value for signal in signals if signal < circuit.size for value in (0, 1)]
    return replace(justify(circuit, context, sure.__getitem__), blockers=frozenset(free))


def derivation(space: Reduction, given: Collection[int], atoms: Iterable[int]) -> list[int]:
    """Return the atoms by which `space`, the percolation of `given`, fixes `atoms`, causes first.

    Unlike in `justify`, no atom may rest on itself. The `given` atoms that are used are included.
    """
    circuit, order = space.circuit, space.newly_fixed
    rank = {literal: place for place, literal in enumerate(order)}
    used = set(atoms)
    for literal in reversed(order):
        if literal in used and literal not in given:
            operands = circuit.operands[literal >> 1]
            options = (operand ^ 1 for operand in operands if operand ^ 1 in rank)
            used.update(operands if literal & 1 else [min(options, key=rank.__getitem__)])
    return [literal for literal in order if literal in used and circuit.is_atom(literal)]
