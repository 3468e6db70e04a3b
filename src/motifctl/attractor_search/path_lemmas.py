"""Proving by path lemmas that every attractor can reach a goal.

Every attractor has a *candidate* state (`candidates.py`): one in which each node is held, agrees
with its rule, or retains a chosen value. A hold only removes cycles, so one choice serves all.

A SAT solver gives a candidate that no lemma covers. A walk from it reaches the goal, and teaches
a lemma that covers a whole space of candidates. When none is left, the proof is complete.
A lemma names an input only if its path needs it, so the inputs' settings are never listed.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, count
from random import Random

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import feedback_nodes, signed_graph
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import State, literal_of, literals_of, node_of, signal_of
from motifctl.circuit.walks import Walker
from motifctl.runtime.budget import Budget
from motifctl.solvers.sat import Sat, gate_clauses, state_literal, state_of

_SAMPLES = 5
_ROUNDS = 3
_MANY_CANDIDATES = 500
_CANDIDATES_IN_ONE_PLACE = 5


def retained_atoms(circuit: Circuit, walker: Walker, budget: Budget) -> list[int]:
    """Return nodes that meet every negative cycle, each at the value that it retains.

    Any values will do. Those at which random walks tend to end leave the fewest candidates.
    """
    nodes = feedback_nodes(signed_graph(circuit), budget, negative=True)
    seen, random = Counter[int](), Random(0)
    for _ in range(_SAMPLES if nodes else 0):
        walker.place(tuple([literal_of(v, random.getrandbits(1)) for v in range(circuit.size)]))
        walker.walk(lambda: None, _ROUNDS)
        seen.update(walker.state)
    return [max(literals_of(node), key=seen.__getitem__) for node in nodes]


class Lemmas:
    """The lemmas that have been learned in one circuit, and the candidates that they leave.

    Lemmas are kept by *topic*, which is any value that names their goal. `holdable` are the
    atoms that any later hold may have. `walker` is moved while this is made, and not afterwards.
    """

    def __init__(
        self, circuit: Circuit, holdable: Iterable[int], walker: Walker, budget: Budget
    ) -> None:
        self.retained = retained_atoms(circuit, walker, budget)
        self._circuit = circuit
        self._variables = count(len(circuit.operands) + 1)
        self._held = {atom: next(self._variables) for atom in holdable}
        self._fixed = [next(self._variables) for _ in range(2 * circuit.size)]
        self._disagrees = {atom: next(self._variables) for atom in self.retained}
        self._unstable = next(self._variables)
        self._topics: dict[object, tuple[int, list[Lemma]]] = {}
        self._solver = Sat(self._clauses(), budget)

    def about(self, topic: object) -> Sequence[Lemma]:
        """Return the lemmas of a topic, oldest first."""
        return self._topic(topic)[1]

    def learn(self, topic: object, lemma: Lemma) -> None:
        """Rule out the states of a lemma's cube as candidates, under the holds that it allows."""
        selector, known = self._topic(topic)
        known.append(lemma)
        self._solver.add(
            [
                -selector,
                *(-state_literal(atom) for atom in lemma.cube),
                *(-self._fixed[atom] for atom in lemma.needed),
                *(self._held[atom] for atom in lemma.blockers if atom in self._held),
            ]
        )

    def learn_all_traps(self, topic: object, space: Iterable[int]) -> None:
        """Rule out many candidates that lie in a trap space which fixes `space`, all at once.

        What is left has an atom of the space false, or a chain of signals that may change, from
        a node that disagrees with its rule to a node of the space. Where the inputs give the
        space exponentially many kinds of support, this saves a lemma for each.
        """
        ways_out = [(-state_literal(atom), self._may_change[node_of(atom)]) for atom in space]
        self._solver.add([-self._topic(topic)[0], *chain(*ways_out)])

    def forget(self, topic: object) -> None:
        """Drop a topic that will not be asked about again."""
        if topic in self._topics:
            self._solver.add([-self._topics.pop(topic)[0]])

    def candidates(
        self,
        topics: Iterable[object],
        held: Collection[int],
        within: Iterable[int] = (),
        *,
        fixed: Iterable[int] = (),
        unstable: Iterable[int] | None = None,
    ) -> Iterator[State]:
        """Yield candidates in the space `within` that no lemma of the topics covers.

        The caller must `learn` a lemma that covers each before it asks for the next.

        `fixed` is a trap space of the held network, in which the candidates must lie too. Inside
        it, its atoms are as good as held. So a lemma that needs them serves every hold that
        fixes them, however far upstream that hold is.

        With `unstable`, only candidates count in which one of these signals disagrees with its
        rule. That leaves out the fixed points of the part of the network that they form.
        """
        assumptions = [self._topic(topic)[0] for topic in topics]
        if unstable is not None:
            among = set(unstable)
            stable = [-one for atom, one in self._disagrees.items() if node_of(atom) not in among]
            assumptions += [self._unstable, *stable]
        assumptions += [one if atom in held else -one for atom, one in self._held.items()]
        assumptions += map(self._fixed.__getitem__, fixed)
        assumptions += map(state_literal, within)
        for number in count(1):
            if (model := self._solver.solve(assumptions)) is None:
                return
            yield state_of(model, self._circuit)
            if number > _MANY_CANDIDATES and number % _CANDIDATES_IN_ONE_PLACE == 0:
                self._look_elsewhere(Random(number))

    def reason(self, held: Collection[int], within: Iterable[int]) -> Lemma:
        """Return what mattered of the hold and the space when `candidates` last ran out.

        No candidate is left in the lemma's cube either, under any hold that the lemma allows.
        """
        core = set(self._solver.core())
        return Lemma(
            frozenset(atom for atom in within if state_literal(atom) in core),
            frozenset(atom for atom in held if self._held[atom] in core),
            frozenset(atom for atom, variable in self._held.items() if -variable in core),
        )

    @cached_property
    def _may_change(self) -> list[int]:
        """For each signal, a variable that can be true if the trap space around a state frees it.

        A cycle of them can also be true for no reason, so some candidates still need a lemma.
        """
        circuit, add = self._circuit, self._solver.add
        may = [next(self._variables) for _ in circuit.operands]
        for signal, operands in enumerate(circuit.operands):
            causes = [may[signal_of(one)] for one in operands if signal_of(one) != signal]
            if signal < circuit.size:
                atoms = literals_of(signal)
                causes += [self._disagrees[atom] for atom in atoms if atom in self._disagrees]
                for atom in filter(self._held.__contains__, atoms):
                    add([-may[signal], -self._held[atom]])
            else:
                for operand in operands:  # one that is false for good would keep the gate at 0
                    add([-may[signal], state_literal(operand), may[signal_of(operand)]])
            add([-may[signal], *causes])
        return may

    def _look_elsewhere(self, random: Random) -> None:
        """Make the solver begin its next search at a random state.

        By itself it stays near its last candidate. With many inputs it could spend for ever on
        a region in which walks succeed, and never come to the counterexample in another.
        """
        share, nodes = random.random(), range(self._circuit.size)
        self._solver.prefer(state_literal(literal_of(v, random.random() < share)) for v in nodes)

    def _topic(self, topic: object) -> tuple[int, list[Lemma]]:
        if topic not in self._topics:
            self._topics[topic] = next(self._variables), []
        return self._topics[topic]

    def _clauses(self) -> Iterator[list[int]]:
        circuit, held = self._circuit, self._held
        yield from gate_clauses(circuit)
        for node in range(circuit.size):
            for atom in literals_of(node):
                has, agrees = state_literal(atom), state_literal(circuit.support(atom))
                holding = [held[atom]] if atom in held else []
                yield [-self._fixed[atom], has]
                yield from ([-variable, self._fixed[atom]] for variable in holding)
                if atom not in self._disagrees:
                    yield [-has, agrees, *holding]
                    continue
                disagrees = self._disagrees[atom]
                yield from ([-disagrees, has], [-disagrees, -agrees])
                yield from ([-disagrees, -variable] for variable in holding)
        yield [-self._unstable, *self._disagrees.values()]
