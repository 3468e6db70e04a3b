"""Generalizing an oscillating counterexample into a constraint on all later holds.

A trap space against the target refutes every hold that leaves it alone. An oscillating
counterexample says much less by itself. But path lemmas show that no attractor in its trap space
counts as the target, and they hold for many holds. So the proposer is *refined*: a hold that leaves
that trap space alone must offer a candidate state there that no lemma rules out. The idea is that
of Riva, Lagniez, Magaña López and Paulevé (2023), for trap spaces.
"""

from motifctl.attractor_search.patterns import Pattern
from motifctl.circuit.lemma import TrapLemma, justify
from motifctl.circuit.literals import Held
from motifctl.control.verify.outcomes import Counterexample, Outcome, Refinement
from motifctl.control.verify.verifier import Verifier


def refined(verifier: Verifier, held: Held, found: Outcome) -> Outcome:
    """Return the verifier's outcome for a hold, with a refinement if it has one."""
    finder, criterion = verifier.finder, verifier.criterion
    if not isinstance(found, Counterexample) or found.lemma is None or not found.lemma.blockers:
        return found
    if criterion.start is not None or criterion.duration == "instant" or verifier.synchronous:
        return found
    if verifier.problem.network.unknown:  # two trap spaces that agree may share no completion
        return found
    must_stay = criterion.duration == "permanent" and not criterion.block
    forced = verifier.problem.target.always if must_stay else ()
    trap = TrapLemma(frozenset())  # where only a share must work, no smaller trap space need do so
    if found.evidence is not None:
        fixed = Held(frozenset(finder.percolation(held).atoms))
        sure = finder.percolation([*held, *found.lemma.cube]).sure
        trap = justify(finder.circuit, sorted(found.lemma.cube - fixed), sure.__getitem__, fixed)
    if criterion.semantics != "asynchronous":
        retained = None if criterion.semantics == "trap-spaces" else ()
        return found._replace(refinement=Refinement(trap, forced, retained))
    lemmas = (
        verifier.released.lemmas
        if found.duration == "temporary"
        else finder.lemmas.about(Pattern(forced))
    )
    if not (forced or (lemmas and found.duration == "temporary")):
        return found
    return found._replace(refinement=Refinement(trap, forced, finder.lemmas.retained, lemmas))
