"""Which values the feedback nodes retain, in the search for candidates (`candidates.py`).

Any values will do for a proof, but some take ten times as many lemmas as others. The best
are those that lead to the proof's goal, as a candidate is then well on its way there. So the
values begin as those at which random walks end, and then follow the paths that reach the goal.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from random import Random

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import PackedLemma
from motifctl.circuit.literals import Nodes, literal_of, literals_of, node_of, opposite
from motifctl.circuit.walks import Walker
from motifctl.runtime import tuning


def usual_atoms(nodes: Nodes, circuit: Circuit, walker: Walker) -> list[int]:
    """Return some nodes, each at the value at which random walks tend to end."""
    seen, random = Counter[int](), Random(0)
    for _ in range(tuning.RETAINED_SAMPLES if nodes else 0):
        walker.place(tuple([literal_of(v, random.getrandbits(1)) for v in range(circuit.size)]))
        walker.walk(None, tuning.QUICK_ROUNDS)
        seen.update(walker.state)
    return [max(literals_of(node), key=seen.__getitem__) for node in nodes]


class RetainedValues:
    """The values for one goal, which are the `usual` atoms until they are outvoted.

    `literals` has for each atom the SAT literal which says that it is retained. `assumptions` has
    for each node the one of its two that is chosen.
    """

    def __init__(self, usual: Iterable[int], literals: Mapping[int, int]) -> None:
        self._votes = Counter(dict.fromkeys(usual, tuning.USUAL_VOTES))
        self._literals = literals
        self.assumptions = {node_of(atom): literals[atom] for atom in self._votes}

    def vote(self, lemma: PackedLemma) -> None:
        """Count the last value that a lemma's path needs or gives, for each feedback node."""
        atoms = filter(self._literals.__contains__, (*lemma.cube, *lemma.path))
        for node, atom in {node_of(atom): atom for atom in atoms}.items():
            self._votes[atom] += 1
            if self._votes[atom] > self._votes[opposite(atom)]:
                self.assumptions[node] = self._literals[atom]
