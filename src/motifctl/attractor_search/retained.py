"""Which values the feedback nodes retain, in the search for candidates (`candidates.py`).

Any values will do for a proof, but some take ten times as many lemmas as others. There are two
good guesses. The *usual* values are those at which random walks end. The *voted* ones follow the
paths that have reached the proof's goal, as a candidate is then well on its way there. Which is
better depends on the network. So a proof takes candidates from both, until one has none left.
The guess that has ended more proofs gets more of the turns.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from random import Random

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms, Nodes, literal_of, literals_of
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
    """The two guesses for one goal. The voted values begin as the `usual` atoms.

    `literals` has for each atom the SAT literal which says that it is retained; the two of a node
    share a variable. `guesses` has the voted values and the usual ones, as literals by variable.
    """

    def __init__(self, usual: Sequence[int], literals: Mapping[int, int]) -> None:
        chosen = [literals[atom] for atom in usual]
        self.guesses = [{abs(one): one for one in chosen} for _ in range(2)]
        self._literals = literals
        self._votes = defaultdict(int, dict.fromkeys(chosen, tuning.USUAL_VOTES))
        self._wins = [float(tuning.FIRST_WINS)] * 2

    def vote(self, cube: Atoms, path: Atoms) -> None:
        """Count the last value that a lemma's path needs or gives, for each feedback node."""
        said = filter(None, map(self._literals.get, (*cube, *path)))
        for variable, literal in {abs(one): one for one in said}.items():
            self._votes[literal] += 1
            if self._votes[literal] > self._votes[-literal]:
                self.guesses[0][variable] = literal

    @property
    def favoured(self) -> int:
        """The position of the guess with more wins."""
        return int(self._wins[1] > self._wins[0])

    def turns(self) -> Iterator[int]:
        """Yield for each candidate of one proof the position of the guess that is to give it."""
        better = self.favoured
        odds = min(tuning.MOST_ODDS, (self._wins[better] / self._wins[1 - better]) ** 2)
        while True:
            yield from repeat(better, round(odds))
            yield 1 - better

    def note_win(self, guess: int, candidates: int) -> None:
        """Note that a guess has ended a proof. A long proof counts more, and an old one less."""
        self._wins = [max(1, wins * tuning.WINS_KEPT**candidates) for wins in self._wins]
        self._wins[guess] += candidates
