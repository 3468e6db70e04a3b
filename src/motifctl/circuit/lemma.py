"""Lemmas: facts about a space that were found under one hold, and are true under many."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms
from motifctl.circuit.reduction import Reduction


class Lemma(NamedTuple):
    """A fact about every state in the space `cube`, and the holds under which it is true.

    It is true under each hold that has all the atoms of `needed` and none of `blockers`.
    What the fact is depends on where the lemma comes from. That of `justify` says that no
    update leaves the cube. A *path lemma* says that the updates of `path`, made in order where
    they change anything, lead from each state of the cube into the space `goal`.
    """

    cube: frozenset[int]
    needed: frozenset[int] = frozenset()
    blockers: frozenset[int] = frozenset()
    path: Atoms = ()
    goal: frozenset[int] = frozenset()

    def applies(self, held: Collection[int]) -> bool:
        """Whether the lemma is true under a hold, and some state of that hold is in its cube."""
        return (
            self.needed.issubset(held)
            and self.blockers.isdisjoint(held)
            and not any(atom ^ 1 in self.cube for atom in held)
        )


def combined(lemmas: Iterable[Lemma]) -> Lemma:
    """Return the lemma that applies to a hold exactly if all of these do."""
    cubes, needed, blockers, *_ = zip(Lemma(frozenset()), *lemmas, strict=True)
    union = frozenset[int]().union
    return Lemma(union(*cubes), union(*needed), union(*blockers))


def justify(
    circuit: Circuit,
    literals: Iterable[int],
    is_sure: Callable[[int], object],
    held: Collection[int] = (),
) -> Lemma:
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
    return Lemma(frozenset([one for one in found if one < first_gate]), frozenset(needed))


def same_upstream(trap: Reduction, nodes: Collection[int]) -> Lemma:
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
    return justify(circuit, context, sure.__getitem__)._replace(blockers=frozenset(free))


def derivation(circuit: Circuit, given: Collection[int], atoms: Iterable[int]) -> list[int]:
    """Return the atoms by which percolation of `given` comes to fix `atoms`, causes first.

    Unlike in `justify`, no atom may rest on itself. The `given` atoms that are used are included.
    """
    order = Reduction.root(circuit, given).newly_fixed
    rank = {literal: place for place, literal in enumerate(order)}
    used = set(atoms)
    for literal in reversed(order):
        if literal in used and literal not in given:
            operands = circuit.operands[literal >> 1]
            options = (operand ^ 1 for operand in operands if operand ^ 1 in rank)
            used.update(operands if literal & 1 else [min(options, key=rank.__getitem__)])
    return [literal for literal in order if literal in used and circuit.is_atom(literal)]
