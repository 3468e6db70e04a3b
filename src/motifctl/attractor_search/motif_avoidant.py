"""Ruling out motif-avoidant attractors by path lemmas.

A state that can reach a trap space, but does not lie in it, is *transient*: it is in no attractor.
One walk shows this for a whole space of states, so the candidates need not be listed.
"""

from collections.abc import Iterable, Sequence
from functools import partial

from motifctl.attractor_search.path_lemmas import Lemmas
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Lemma, TrapLemma
from motifctl.circuit.literals import NOTHING_HELD, State, node_of, opposite
from motifctl.circuit.walks import Walker
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget


def only_transients_outside(
    circuit: Circuit, spaces: Iterable[Sequence[int]], budget: Budget
) -> bool:
    """Whether walks prove that each complex attractor has a state in one of the `spaces`.

    False means only that some walk found no trap space.
    """
    walker = Walker(circuit, budget)
    lemmas = Lemmas(circuit, (), walker, budget)
    topic = "ruled out"
    for atoms in spaces:
        lemmas.learn(topic, Lemma(frozenset(atoms)))
    for state in lemmas.candidates([topic], NOTHING_HELD, unstable=range(circuit.size)):
        budget.report(f"{lemmas.count(topic):,} lemmas against motif-avoidant attractors")
        walker.place(state)
        lemma = walker.walk(partial(trap_without, walker, state), tuning.PATIENT_ROUNDS)
        if lemma is None:
            return False
        for atom in sorted(lemma.goal - lemma.cube):
            lemmas.learn(topic, Lemma(lemma.cube | {opposite(atom)}))
    return True


def trap_without(walker: Walker, start: State) -> TrapLemma | None:
    """Return a large trap space that has the walker's state but not its start, if there is one."""
    changed = [atom for atom in walker.enclosing_trap() if start[node_of(atom)] != atom]
    traps = filter(None, (walker.trap([atom]) for atom in changed[: tuning.TRAPS_TO_COMPARE]))
    return min(traps, key=lambda trap: len(trap.cube), default=None)
