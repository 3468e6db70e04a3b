"""Two weaker tests of a hold, which judge by trap spaces or fixed points in place of attractors."""

from collections.abc import Collection

from motifctl.attractor_search.behaviours import AttractorFinder, Evidence, Pattern
from motifctl.circuit.lemma import Lemma, same_upstream
from motifctl.circuit.literals import literals_of, node_of, opposite
from motifctl.control.verifier import Counterexample


def by_trap_spaces(
    finder: AttractorFinder, target: Pattern, held: Collection[int], *, block: bool = False
) -> Counterexample | None:
    """Return None if every minimal trap space of the held network lies inside the target.

    Otherwise the counterexample is a trap space in which none does. With `block`, no minimal
    trap space may lie inside the target, and the counterexample is a trap space that does.
    """
    traps = finder.traps
    if block:
        return _shown_by(traps.find(target.clauses(), held))
    if finder.percolation(held).fixes(target.always):
        return None
    if against := traps.find(Pattern((), (target.always,)).clauses(), held):
        return _shown_by(against)
    # Two trap spaces that do not contradict each other share a minimal one. So a minimal trap
    # space outside the target contradicts every trap space inside it.
    contradictions: list[tuple[int, ...]] = []
    while suspect := traps.find(contradictions, held):
        inside = traps.find(target.clauses(), held, suspect.cube)
        if inside is None:
            trap = finder.percolation([*held, *suspect.cube])
            return _shown_by(same_upstream(trap, target.nodes))
        contradictions.append(tuple(sorted(map(opposite, inside.cube))))
    return None


def by_fixed_points(
    finder: AttractorFinder, target: Pattern, held: Collection[int], *, block: bool = False
) -> Counterexample | None:
    """Return None if the held network has fixed points and all meet the target.

    With `block` it must have fixed points too, and none may meet the target. The counterexample
    is a trap space whose fixed points all fail; it has no evidence if there is no fixed point.
    """
    # A network without negative cycles has a fixed point. So has, under every hold, a trap space
    # that fixes a node of each negative cycle, and it refutes far more holds than a state does.
    cut = [literals_of(node_of(atom)) for atom in finder.lemmas.retained]
    for pattern in [target] if block else target.negation():
        if at_fault := finder.traps.find([*pattern.clauses(), *cut], held):
            return _shown_by(at_fault)
    if finder.traps.find(cut, held) is not None:
        return None
    return Counterexample(same_upstream(finder.percolation(held), range(finder.circuit.size)))


def _shown_by(trap: Lemma | None) -> Counterexample | None:
    return trap and Counterexample(trap, Evidence(trap))
