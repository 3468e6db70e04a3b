"""Proving by path lemmas that every attractor can reach a goal.

Every attractor has a *candidate* state (`candidates.py`): one in which each node is held, agrees
with its rule, or is a feedback node that retains a chosen value. A hold only removes cycles, so
the same feedback nodes serve all holds.

A SAT solver gives a candidate that no lemma covers. A walk from it reaches the goal, and teaches
a lemma that covers a whole space of candidates. When none is left, the proof is complete.
A lemma names an input only if its path needs it, so the inputs' settings are never listed.
No lemma depends on the retained values either, so each goal has its own, and they may change at
any time (`retained.py`).
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, count
from random import Random

from motifctl.attractor_search.candidates import candidate_clauses
from motifctl.attractor_search.enclosing_traps import EnclosingTraps
from motifctl.attractor_search.patterns import Pattern
from motifctl.attractor_search.retained import RetainedValues, usual_atoms
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import feedback_nodes, signed_graph
from motifctl.circuit.lemma import Conditions, CoreLemma, Lemma, PathLemma
from motifctl.circuit.literals import (
    Held,
    Nodes,
    State,
    Subspace,
    literal_of,
    literals_of,
    node_of,
    opposite,
)
from motifctl.circuit.walks import Walker
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.solvers.cores import Cores
from motifctl.solvers.sat import Holding, Model, Sat, state_literal, state_of


@dataclass
class LemmaNews:
    """What has been learned about patterns over some time. It holds in any equal circuit.

    A lemma serves best those who look for the same candidates. So the news also says how many
    candidates each guess at the retained values has `won`, and if there are enclosing trap spaces.
    """

    lemmas: dict[Pattern, list[bytes]] = field(default_factory=dict)
    won: Counter[tuple[Pattern, int]] = field(default_factory=Counter)
    has_enclosing_traps: bool = False


class Lemmas:
    """The lemmas that have been learned in one circuit, and the candidates that they leave.

    Lemmas are kept by *topic*, which is any value that names their goal. `holdable` are the
    atoms that any later hold may have. Making this, or getting a candidate, may move `walker`.
    """

    def __init__(
        self, circuit: Circuit, holdable: Iterable[int], walker: Walker, budget: Budget
    ) -> None:
        self.feedback = feedback_nodes(signed_graph(circuit), budget, negative=True)
        usual = usual_atoms(self.feedback, circuit, walker)
        self._circuit = circuit
        self._walker = walker
        self._random = Random(0)
        self._variables = count(len(circuit.operands) + 1)
        # One variable says both that an atom is fixed and that it is held, until enclosing trap
        # spaces part the two. A lemma loses nothing by that: its path moves no node that is fixed.
        self._fixed = [next(self._variables) for _ in range(2 * circuit.size)]
        self._held = {atom: self._fixed[atom] for atom in holdable}
        self._holding = Holding(self._held)
        self._has = list(map(state_literal, range(2 * circuit.size)))
        self._disagrees = {node: next(self._variables) for node in self.feedback}
        self._retains = {literal_of(node, 1): next(self._variables) for node in self.feedback}
        self._retains |= {opposite(atom): -variable for atom, variable in self._retains.items()}
        self._retained = defaultdict[object, RetainedValues](
            partial(RetainedValues, usual, self._retains)
        )
        self._unstable = next(self._variables)
        self._topics: dict[object, list[bytes]] = {}  # packed
        self._recent = defaultdict[object, deque[PathLemma]](
            partial(deque, maxlen=tuning.RECENT_GOALS)
        )
        self._news = LemmaNews()
        self._selectors = defaultdict[object, int](self._variables.__next__)
        self._in_trap = next(self._variables)
        self._enclosing: EnclosingTraps | None = None
        self._path_lemmas, self._paths = 0, set[int]()  # hashes
        gates = range(circuit.size + 1, len(circuit.operands) + 1)
        self._solver = Sat(self._clauses(), budget, hidden=gates)
        self._cores = Cores()

    def count(self, topic: object) -> int:
        """Return how many lemmas a topic has."""
        return len(self._topics.get(topic, ()))

    def recent(self, topic: object) -> Iterable[PathLemma]:
        """Return the last few path lemmas of a topic that were learned here."""
        return self._recent.get(topic, ())

    def learn(self, topic: object, lemma: Lemma) -> None:
        """Rule out the states of a lemma's cube as candidates, under the holds that it allows."""
        conditions = Conditions.of(lemma)
        self._add(topic, conditions, packed := conditions.packed())
        if isinstance(topic, Pattern):
            self._news.lemmas.setdefault(topic, []).append(packed)
            if isinstance(lemma, PathLemma):
                self._recent[topic].append(lemma)

    def news(self) -> LemmaNews:
        """Return what has been learned here since the last call, apart from what was heard."""
        news, self._news = self._news, LemmaNews()
        news.has_enclosing_traps = self._enclosing is not None
        return news

    def hear(self, news: LemmaNews) -> None:
        """Learn what another has."""
        if news.has_enclosing_traps and self._enclosing is None:
            self._add_enclosing_traps()
        for topic, some in news.lemmas.items():
            for packed in some:
                self._add(topic, Conditions.unpacked(packed), packed)
        for (topic, guess), candidates in news.won.items():
            self._retained[topic].note_win(guess, candidates)

    def forget(self, topic: object) -> None:
        """Drop a topic that will not be asked about again."""
        self._retained.pop(topic, None)
        if self._topics.pop(topic, None):
            self._solver.add([-self._selectors.pop(topic)])

    def candidates(
        self,
        topics: Sequence[object],
        held: Held,
        within: Subspace = (),
        unstable: Nodes | None = None,
    ) -> Iterator[State]:
        """Yield candidates in the space `within` that no lemma of the topics covers.

        The caller must `learn` a lemma that covers each before it asks for the next.

        With `unstable`, only candidates count in which one of these signals disagrees with its
        rule. That leaves out the fixed points of the part of the network that they form.
        """
        for model in self._models(topics, held, unstable, map(self._has.__getitem__, within)):
            yield state_of(model, self._circuit)

    def candidates_in_trap(
        self,
        trap: frozenset[int],
        topics: Sequence[object],
        held: Held,
        within: Subspace,
        unstable: Nodes,
        earlier: int = 0,
    ) -> Iterator[tuple[State, Held]]:
        """Yield the `candidates` in a trap space of the held network, with atoms that they keep.

        Those atoms are as good as held. So a lemma that needs them serves every hold that fixes
        them, however far upstream that hold is.

        At first they are the atoms of `trap`. Once most lemmas repeat the path of an earlier one,
        they come from the smallest trap space around each candidate. Such lemmas only list the
        ways in which the same nodes can be kept fixed, and one lemma then does for them all.
        Where paths differ, it would make each candidate dearer for nothing.

        A proof that was paused has had some `earlier` candidates.
        """
        inside = list(map(self._has.__getitem__, within))
        if self._enclosing is None:
            as_held = Held(trap.intersection(self._held))
            assumed = [*map(self._fixed.__getitem__, trap - as_held), *inside]
            for model in self._models(topics, as_held, unstable, assumed, earlier):
                yield state_of(model, self._circuit), Held(trap)
                repeated = self._path_lemmas - len(self._paths)
                if repeated >= max(tuning.MANY_REPEATS, tuning.REPEATS_SHARE * self._path_lemmas):
                    self._add_enclosing_traps()
                    break
        if self._enclosing is not None:
            assumed = [self._in_trap, *map(self._fixed.__getitem__, trap), *inside]
            for model in self._models(topics, held, unstable, assumed, earlier):
                state = state_of(model, self._circuit)
                yield state, Held(self._kept(self._enclosing, model, state, held) or trap)

    def reason(self, held: Held, within: Subspace) -> CoreLemma:
        """Return what mattered of the hold and the space when `candidates` last ran out.

        No candidate is left in the lemma's cube either, under any hold that the lemma allows.
        What is often held is the best to do without as a blocker.
        """
        core = self._cores.last(self._solver, [-self._held[atom] for atom in held])
        return CoreLemma(
            frozenset([atom for atom in within if self._has[atom] in core]),
            frozenset([atom for atom in held if self._held[atom] in core]),
            self._holding.ruled_out(core),
        )

    def covering(
        self, topic: object, optional: Held, space: Subspace, within: Subspace
    ) -> CoreLemma | None:
        """Return the `reason` why lemmas cover all candidates in two spaces, if they do.

        That must be so whichever of the `optional` atoms are held, so the reason needs none.
        """
        inside = map(self._has.__getitem__, [*space, *within])
        guess = self._retained[topic].favoured
        if self._solve([topic], guess, [*self._holding.at_most(optional), *inside]) is None:
            return self.reason(optional, within)
        return None

    def look_elsewhere(self) -> None:
        """Make the solver begin its next search at a random state.

        By itself it stays near its last candidate. With many inputs it could spend for ever on
        a region in which walks succeed, and never come to the counterexample in another.
        """
        share, draw = self._random.random(), self._random.random
        self._solver.prefer([on if draw() < share else -on for on in self._has[1::2]])

    def _add(self, topic: object, lemma: Conditions, packed: bytes) -> None:
        self._topics.setdefault(topic, []).append(packed)
        self._solver.add(self._clause(topic, lemma))
        if lemma.path is not None:
            self._path_lemmas += 1
            self._paths.add(hash(lemma.path))
            self._retained[topic].vote(lemma.cube, lemma.path)

    def _models(
        self,
        topics: Sequence[object],
        held: Held,
        unstable: Nodes | None,
        assumed: Iterable[int],
        earlier: int = 0,
    ) -> Iterator[Model]:
        assumptions = []
        if unstable is not None:
            among = set(unstable)
            stable = [-one for node, one in self._disagrees.items() if node not in among]
            assumptions += [self._unstable, *stable]
        assumptions += self._holding.assumptions(held)
        assumptions += assumed
        retained = self._retained[topics[0]]
        for number, guess in enumerate(retained.turns(), earlier):
            if (model := self._solve(topics, guess, assumptions)) is None:
                retained.note_win(guess, number)
                if number and isinstance(topics[0], Pattern):
                    self._news.won[topics[0], guess] += number
                return
            yield model
            if number >= tuning.LONG_PROOF and number % tuning.CANDIDATES_IN_ONE_PLACE == 0:
                self.look_elsewhere()

    def _solve(self, topics: Sequence[object], guess: int, assumptions: list[int]) -> Model | None:
        """Look for a candidate that the topics leave, with some retained values of the first."""
        selectors = [self._selectors[topic] for topic in topics if topic in self._topics]
        retained = self._retained[topics[0]].guesses[guess].values()
        return self._solver.solve([*selectors, *retained, *assumptions])

    def _add_enclosing_traps(self) -> None:
        """Let `candidates_in_trap` count an atom of a candidate as fixed unless it may change."""
        self._fixed = [next(self._variables) for _ in self._fixed]
        self._enclosing = EnclosingTraps(self._circuit, self._disagrees, self._variables)
        learned = (
            self._clause(topic, Conditions.unpacked(one))
            for topic, some in self._topics.items()
            for one in some
        )
        clauses = chain(self._clauses(), self._enclosing.clauses(), learned)
        self._solver = Sat(clauses, self._solver.budget)  # these clauses need the gates
        for atom, fixed in enumerate(self._fixed):
            may_change = self._enclosing.may_change[node_of(atom)]
            self._solver.add([-fixed, -may_change])
            self._solver.add([-self._in_trap, -state_literal(atom), may_change, fixed])

    def _kept(
        self, traps: EnclosingTraps, model: Model, state: State, held: Held
    ) -> frozenset[int]:
        """Return the atoms that a candidate never loses, as far as the solver knows that too.

        Where it wrongly thinks that a node may change, it is set right for next time.
        """
        self._walker.place(state, held)
        sure = self._walker.sure()
        for clause in traps.loop_formulas(model, sure):
            self._solver.add(clause)
        return frozenset([one for one in state if sure[one] and model[self._fixed[one] - 1] > 0])

    def _clause(self, topic: object, lemma: Conditions) -> list[int]:
        return [
            -self._selectors[topic],
            *[-self._has[atom] for atom in lemma.cube],
            *[-self._fixed[atom] for atom in lemma.needed],
            *filter(None, map(self._held.get, lemma.blockers)),
        ]

    def _clauses(self) -> Iterator[list[int]]:
        circuit, held = self._circuit, self._held
        excuses = defaultdict[int, list[int]](list)
        for atom, literal in (*held.items(), *self._retains.items()):
            excuses[atom].append(literal)
        yield from candidate_clauses(circuit, excuses)
        yield from ([-fixed, state_literal(atom)] for atom, fixed in enumerate(self._fixed))
        yield from ([-variable, self._fixed[atom]] for atom, variable in held.items())
        for node, disagrees in self._disagrees.items():
            for atom in literals_of(node):
                yield [-disagrees, -state_literal(atom), -state_literal(circuit.support(atom))]
                if atom in held:
                    yield [-disagrees, -held[atom]]
        yield [-self._unstable, *self._disagrees.values()]
