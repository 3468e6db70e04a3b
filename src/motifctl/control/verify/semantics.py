"""Two weaker tests of a hold, which judge by trap spaces or fixed points in place of attractors.

Each looks only at the settings `among` the open ones, or if that is None at the network as a whole.
"""

from dataclasses import replace

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.patterns import Evidence, Pattern
from motifctl.attractor_search.trap_finder import OpenSettings
from motifctl.circuit.lemma import TrapLemma
from motifctl.circuit.literals import Held, literals_of, opposite
from motifctl.control.verify.outcomes import Counterexample


def by_trap_spaces(
    finder: AttractorFinder, target: Pattern, held: Held, among: OpenSettings | None, *, block: bool
) -> Counterexample | None:
    """Return None if every minimal trap space of the held network lies inside the target.

    Otherwise the counterexample is a trap space in which none does. With `block`, no minimal
    trap space may lie inside the target, and the counterexample is a trap space that does.
    """
    traps = finder.traps
    if block:
        return _shown_by(traps.find(target.clauses(), held, (), among))
    if (space := finder.percolation(held)).fixes(target.always):
        return None
    if (key := ("trap-spaces", finder.reduced_network(space, target)[1])) in finder.proven:
        return None
    if against := traps.find(Pattern((), (target.always,)).clauses(), held, (), among):
        return _shown_by(against)
    # Two trap spaces that do not contradict each other share a minimal one. So a minimal trap
    # space outside the target contradicts every trap space inside it.
    contradictions: list[tuple[int, ...]] = []
    while suspect := traps.find(contradictions, held, (), among):
        inside = traps.find(target.clauses(), held, suspect.cube)
        if inside is None:
            trap = finder.percolation([*held, *suspect.cube])
            return _shown_by(finder.throughout(trap.sure, traps.reason(held, suspect.cube)).lemma)
        contradictions.append(tuple(sorted(map(opposite, inside.cube))))
    finder.note_proof(key, among)
    return None


def by_fixed_points(
    finder: AttractorFinder, target: Pattern, held: Held, among: OpenSettings | None, *, block: bool
) -> Counterexample | None:
    """Return None if the held network has fixed points and all meet the target.

    With `block` it must have fixed points too, and none may meet the target. The counterexample
    is a trap space whose fixed points all fail; it has no evidence if there is no fixed point.
    """
    # A network without negative cycles has a fixed point. So has, under every hold, a trap space
    # that fixes a node of each negative cycle, and it refutes far more holds than a state does.
    traps, cut = finder.traps, list(map(literals_of, finder.lemmas.feedback))
    for pattern in [target] if block else target.negation():
        if at_fault := traps.find([*pattern.clauses(), *cut], held, (), among):
            return _shown_by(at_fault)
    with OpenSettings(among.inputs if among else (), traps) as unseen:
        for space in among.closed if among else ():
            unseen.close(space)
        while (setting := traps.setting(held, (), unseen)) is not None:
            if (trap := traps.find(cut, held, setting)) is None:
                # Fixed points may lie outside a trap space that has none. So a held atom is
                # needed even if it would sustain itself.
                reason = traps.reason(held, setting)
                return Counterexample(replace(reason, needed=reason.cube & held))
            unseen.close(trap.cube)
    return None


def _shown_by(trap: TrapLemma | None) -> Counterexample | None:
    return None if trap is None else Counterexample(trap, Evidence(trap))
