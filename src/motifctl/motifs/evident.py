"""Motifs that can be read off a component in less time than clingo takes to start."""

from collections.abc import Sequence

from motifctl.circuit.literals import Atoms
from motifctl.circuit.reduction import Reduction
from motifctl.model.graph import strong_components

_MOST_SIGNALS = 300
_MOST_STEPS = 3500
_MOST_LITERALS_TO_TRY = 200


def evident_motifs(space: Reduction, signals: Sequence[int]) -> list[Atoms] | None:
    """Return the motifs of a component whose literals have few choices of support, else None."""
    if len(signals) > _MOST_SIGNALS:
        return None
    supports = _possible_supports(space, signals)
    if all(literal & 1 or len(reasons) == 1 for literal, reasons in supports.items()):
        closed = [
            members
            for members in map(set, strong_components(supports))
            if all(x ^ 1 not in members and members.issuperset(supports[x]) for x in members)
        ]
    elif len(supports) > _MOST_LITERALS_TO_TRY:
        return None
    elif (tried := _try_each_choice(supports, 2 * space.circuit.size)) is not None:
        closed = tried
    else:
        return None
    return [tuple(sorted(x for x in members if x < 2 * space.circuit.size)) for members in closed]


def _possible_supports(space: Reduction, signals: Sequence[int]) -> dict[int, list[int]]:
    """Return the literals that may be in a motif, each with those of them that support it.

    A literal "is 1" needs all its supports, and "is 0" any one. Literals that lack the support
    to be sure are dropped, again and again.
    """
    users, missing = space.circuit.users, space.missing
    spare = {2 * s + value: -missing[2 * s + value] for s in signals for value in (0, 1)}
    for literal in spare:
        for user in users[literal]:
            if user in spare:
                spare[user] += 1
    dropped = [literal for literal, count in spare.items() if count < 0]
    for literal in dropped:
        for user in users[literal]:
            if user in spare:
                spare[user] -= 1
                if spare[user] == -1:
                    dropped.append(user)
    supports: dict[int, list[int]] = {x: [] for x, count in spare.items() if count >= 0}
    for literal in supports:
        for user in users[literal]:
            if user in supports:
                supports[user].append(literal)
    return supports


def _try_each_choice(supports: dict[int, list[int]], first_gate: int) -> list[set[int]] | None:
    """Grow each atom into self-sustaining sets of later atoms, and return the minimal ones."""
    found: list[set[int]] = []
    steps = 0
    for seed in [literal for literal in supports if literal < first_gate]:
        pending: list[tuple[set[int], list[int], list[int]]] = [(set(), [seed], [])]
        while pending:
            members, due, choices = pending.pop()
            for literal in due:
                steps += 1
                if literal < seed or literal ^ 1 in members:
                    break
                if literal not in members:
                    members.add(literal)
                    if literal & 1 or len(supports[literal]) == 1:
                        due += supports[literal]
                    else:
                        choices.append(literal)
            else:
                choices = [x for x in choices if members.isdisjoint(supports[x])]
                if choices:
                    pending += [(set(members), [x], choices[1:]) for x in supports[choices[0]]]
                else:
                    found.append({literal for literal in members if literal < first_gate})
                steps += 4 + len(choices)
            if steps > _MOST_STEPS:
                return None
    minimal: list[set[int]] = []
    for atoms in sorted(found, key=len):
        if not any(map(atoms.issuperset, minimal)):
            minimal.append(atoms)
    return minimal
