"""One state of each attractor, for all settings of the inputs at once, as a decision diagram.

Only the nodes of a feedback vertex set get variables; the inputs are among them. All other nodes
form no cycle, so they can always *settle* at the values of their rules while the feedback nodes
wait. "Flip one feedback node, then settle" is therefore a real path. These paths are the
transitions of a smaller network (Naldi, Remy, Thieffry and Chaouiya 2011), which may have more
attractors than the real one, but never fewer.

The invariant is that each real attractor holds a state of the set `states`. A state may be replaced
by one that it reaches, and dropped if it reaches another of the set. In the end, take the smallest
trap space around a state. It holds an attractor. So if it holds no other state of the set, the
state is *alone*: it lies in that attractor, and there is no second one in the trap space.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import cycle, islice
from math import inf
from typing import TYPE_CHECKING

from motifctl.attractor_search.blocks import is_input
from motifctl.attractor_search.motif_avoidant import trap_without
from motifctl.attractor_search.traversal import Bounds
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.factoring import factored
from motifctl.circuit.feedback import feedback_nodes, signed_graph
from motifctl.circuit.lemma import Goal, Lemma
from motifctl.circuit.literals import State, literal_of, literals_of, node_of, signal_of
from motifctl.circuit.reduction import Reduction
from motifctl.circuit.walks import Walker
from motifctl.model.graph import strong_components
from motifctl.runtime import tuning
from motifctl.runtime.bdd import count_models, variables
from motifctl.runtime.budget import Budget, Turn
from motifctl.solvers.bdd import (
    BddGuard,
    conjunction,
    percolation,
    symbolically,
    variable_order,
)

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction


def has_much_feedback(circuit: Circuit, budget: Budget) -> bool:
    """Whether `Representatives` may take seconds, so that another method should go first."""
    feedback = feedback_nodes(signed_graph(circuit), budget)
    return sum(not is_input(circuit, node) for node in feedback) > tuning.MUCH_FEEDBACK


class Representatives:
    """The states that stand for the attractors of a percolated circuit, once `find` has run.

    A set of states is a function of `variable`, which has the feedback nodes. The states of
    `alone` lie in different attractors, and `bounds` count them, also if `find` is cut short.
    `settled[literal]` are the states in which a literal is true once they have settled.
    `order` is the `variable_order` of the circuit with targets first, if that is at hand.
    """

    def __init__(self, circuit: Circuit, budget: Budget, order: Sequence[int] = ()) -> None:
        self.circuit = circuit = factored(circuit, budget)
        self.budget = budget
        self.bounds = Bounds(0, None)
        graph = signed_graph(circuit)
        feedback = set(feedback_nodes(graph, budget))
        order = order or variable_order(circuit, graph, budget, targets_first=True)
        order = [node for node in order if node in feedback]
        self._moving = [node for node in reversed(order) if not is_input(circuit, node)]
        # Each variable is followed by a twin, to speak of a second state beside the first.
        self._variables = 2 * len(order)
        supply = variables(self._variables or 1, roomy=self._variables > tuning.FEW_VARIABLES)
        self.variable = dict(zip(order, supply[::2], strict=False))
        self._twin = dict(zip(order, supply[1::2], strict=True))
        self.guard = BddGuard(supply[0], budget)
        self.states, self.alone = self.guard.true, ~self.guard.true
        self._rest = self.states  # those that are no fixed points; later, all that they reach
        self._steps = deque(
            [
                self._settle,
                self._choose,
                self._narrow,
                self._sweep,
                self._extend,
                self._enclose,
                self._pair,
                self._finish,
            ]
        )
        self._leaving = deque(literal_of(node, value) for value in (0, 1) for node in self._moving)
        self._turn = tuning.FIRST_TURN

    def find(self) -> None:
        """Shrink `states` as far as possible. If then all are `alone`, the `bounds` are equal.

        They differ where there is a motif-avoidant attractor, or two in one minimal trap space,
        or where a walk has failed to find a real path that the smaller network lacks.
        If this is cut short, another call goes on with the step that was under way.
        """
        while self._steps:
            symbolically(self._steps[0], self._variables, self.budget)
            self._steps.popleft()

    def reaching(self, goal: "BCDDFunction", among: "BCDDFunction") -> "BCDDFunction":
        """Return those states of `among` that are seen to reach `goal`.

        `among` must be part of `states`. Only paths of the smaller network are seen.
        """
        while (among & ~goal).satisfiable():
            for node, unstable in self._unstable_ahead.items():
                self.guard()
                grown = goal | unstable & goal.exists(self.variable[node])
                if grown != goal:
                    goal = grown
                    break
            else:
                break
        return among & goal

    def inside(self, atoms: Iterable[int]) -> "BCDDFunction":
        """Return the states that lie in a space once they have settled."""
        return conjunction([self.settled[atom] for atom in sorted(atoms)], self.guard)

    def sure(self, literal: int) -> "BCDDFunction":
        """Return those of `alone` whose smallest trap space has a literal in all its states."""
        return self.alone & self._fixed.ite(self.settled[literal], self._sure[literal])

    def each(self, states: "BCDDFunction") -> Iterator[State]:
        """Yield the states of a set, settled, as states of the whole circuit."""
        while (cube := states.pick_cube()) is not None:
            self.budget.spend(len(self.circuit.operands))
            true = {2 * node + bool(on) for node, on in zip(self.variable, cube[::2], strict=False)}
            for signal in self._settling:
                true.add(2 * signal + true.issuperset(self.circuit.operands[signal]))
            state = tuple(sorted(true)[: self.circuit.size])
            yield state
            states &= ~self.inside(state[node] for node in self.variable)

    @cached_property
    def walker(self) -> Walker:
        """A walker in the real network."""
        return Walker(self.circuit, self.budget)

    @cached_property
    def _settling(self) -> list[int]:
        """The signals that have no variable, each after those that it reads."""
        reads = enumerate([*map(signal_of, one)] for one in self.circuit.operands)
        graph = {signal: others for signal, others in reads if signal not in self.variable}
        return [signal for (signal,) in strong_components(graph)]

    def _settle(self) -> None:
        circuit, atoms = self.circuit, {}
        for node, variable in self.variable.items():
            atoms[literal_of(node, 0)], atoms[literal_of(node, 1)] = ~variable, variable
        self.settled = percolation(circuit, atoms, self.guard)
        self._unstable = {
            node: self.variable[node] ^ self.settled[circuit.support(literal_of(node, 1))]
            for node in self._moving
        }
        negative = set(feedback_nodes(signed_graph(circuit), self.budget, negative=True))
        is_enough = negative.issubset(self.variable)
        self._retaining = [node for node in self._moving if node in negative or not is_enough]
        self._upstream = set(Reduction.nothing_fixed(circuit).upstream(self._retaining))

    def _choose(self) -> None:
        """Keep the states that `candidates.py` may choose from, and set the fixed points apart.

        The nodes that are not upstream of a retaining one are on no negative cycle, so they can
        always come to rest. The candidates leave them open until `_extend`, and so stay small.
        """
        stable = {v: ~one for v, one in self._unstable.items() if v in self._upstream}
        retaining = [stable.pop(node) for node in self._retaining]
        states = conjunction(list(stable.values()), self.guard)
        at_rest = conjunction(retaining, self.guard)
        self._still, self._rest = states & at_rest, states & ~at_rest
        self._fixed = self.alone = self._at_rest_downstream(self._still)
        self.bounds = Bounds(self.count(self._fixed), None)

    def _narrow(self) -> None:
        """Let each node retain the value that leaves fewer candidates."""
        states = self._rest
        for node in self._retaining:
            self.guard()
            unstable = states & self._unstable[node]
            states &= ~max(
                (unstable & self.settled[a] for a in literals_of(node)[::-1]), key=self.count
            )
        self._rest = states

    def _sweep(self) -> None:
        """Update all states alike, while that merges some or makes them rest.

        A sweep moves nodes in one direction only, mostly down. That keeps the diagram small, and
        brings the states of a cycle together where free updates would only turn them round.
        """
        idle = 0
        for value in cycle((1, 1, 1, 0)):
            if idle == tuning.IDLE_SWEEPS or not self._rest.satisfiable():
                return
            # One operation on a large diagram can take minutes, so it waits for a long turn.
            self.budget.spend(self._rest.node_count() ** 2 // tuning.NODE_PAIRS_PER_WORK)
            before = self.count(self._rest)
            for node in filter(self._upstream.__contains__, reversed(self._moving)):
                self.guard()
                old = self.settled[literal_of(node, value)]
                able = old & self._unstable[node]
                if (moving := self._rest & able).satisfiable():
                    moved = moving.exists(self.variable[node]) & ~old
                    self._rest = moving.ite(~self.guard.true, self._rest | moved)
            self._rest &= ~self._still
            idle = idle + 1 if self.count(self._rest) >= before - before // tuning.FEW_MERGED else 0

    def _extend(self) -> None:
        self._rest = self._at_rest_downstream(self._rest)
        self.states = self._fixed | self._rest

    def _at_rest_downstream(self, states: "BCDDFunction") -> "BCDDFunction":
        for node, unstable in self._unstable.items():
            if node not in self._upstream:
                self.guard()
                states &= ~unstable
        return states

    def _finish(self) -> None:
        """Walks and exact paths take turns to drop states, until each is alone or both fail."""
        while True:
            with Turn(self.budget, self._turn * tuning.WALKS_FIRST if self._leaving else inf):
                if self._separate() or not self._leaving:
                    return
            with Turn(self.budget, self._turn):
                self._drop_exactly()
            self._turn *= 2

    def _drop_exactly(self) -> None:
        """Drop the states that reach a fixed point, or one that differs in a node."""
        self.states &= self._fixed | ~self.reaching(self._fixed, self.states & ~self._fixed)
        while self._leaving:
            rest = self.states & ~self._fixed
            self.budget.report(f"{self.count(rest):,} candidates for complex attractors")
            side = rest & self.settled[self._leaving[0]]
            self.states &= ~self.reaching(rest & ~side, side)
            self._leaving.popleft()

    @cached_property
    def _unstable_ahead(self) -> dict[int, "BCDDFunction"]:
        """Where each node can flip, among what the states can reach. That is far less than all."""
        while True:
            for node, unstable in self._unstable.items():
                self.guard()
                grown = self._rest | (self._rest & unstable).exists(self.variable[node])
                if grown != self._rest:
                    self._rest = grown
                    break
            else:
                return {node: unstable & self._rest for node, unstable in self._unstable.items()}

    def _enclose(self) -> None:
        """Find what is sure in the smallest trap space around each state that is no fixed point."""
        rest, support = self._rest, self.circuit.support
        atoms = {atom: rest & self.settled[atom] for v in self.variable for atom in literals_of(v)}
        while True:
            self._sure = percolation(self.circuit, atoms, self.guard)
            supported = {atom: one & self._sure[support(atom)] for atom, one in atoms.items()}
            if supported == atoms:
                return
            atoms = supported

    def _pair(self) -> None:
        """Pair each state that is no fixed point with the other states in its trap space."""
        pairs, same = self._rest, self.guard.true
        for node in self._moving:
            self.guard()
            off, on = literals_of(node)
            agree = self.variable[node].equiv(self._twin[node])
            pairs &= (self._sure[off] | self._sure[on]).imp(agree)
            same &= agree
        self._pairs = pairs & ~same

    def _separate(self) -> bool:
        """Drop states by walks, until each is alone or the walks of some setting all fail.

        Return whether each is alone.
        """
        from oxidd.util import BooleanOperator

        twins = conjunction([self._twin[node] for node in self._moving], self.guard)
        while True:
            self._pairs &= self.states & ~self.alone
            others = self._twinned(self.states)
            self._crowded = self._pairs.apply_exists(BooleanOperator.AND, others, twins)
            self.alone = self.states & ~self._crowded
            least = self.count(self.alone)
            self.bounds = Bounds(least, least + self.count(self._crowded))
            if not self._crowded.satisfiable():
                return True
            self.budget.spend(self._pairs.node_count())
            for _ in range(tuning.DROPS_AT_ONCE):
                if self._crowded.satisfiable() and not self._drop_some():
                    return False

    def _drop_some(self) -> bool:
        """Walk from some of the crowded states of one setting, until a walk succeeds."""
        first = next(self.each(self._crowded))
        if self._drop_like(first, tuning.PATIENT_ROUNDS):
            return True
        setting = self.inside(first[v] for v in self.variable.keys() - set(self._moving))
        starts = list(islice(self.each(self._crowded & setting), tuning.STATES_TO_WALK_FROM))
        lengths = tuning.PATIENT_ROUNDS, tuning.LAST_RESORT_ROUNDS
        return any(self._drop_like(start, rounds) for rounds in lengths for start in starts)

    def _drop_like(self, start: State, rounds: int) -> bool:
        """Walk from a state to another, or into a smaller trap space. Drop all that can do so."""
        walker, own = self.walker, self.inside(start[node] for node in self.variable)
        walker.place(start)
        trap = walker.enclosing_trap()
        free = sorted(set(self._moving).difference(map(node_of, trap)))
        space = self.inside(atom for atom in trap if node_of(atom) in self.variable)
        if not (others := self.states & space & ~own).satisfiable():
            self._crowded &= ~own  # an earlier drop has left it alone
            return True

        def arrival() -> Lemma | None:
            state = walker.state
            values = [(2 * i, bool(state[v] & 1)) for i, v in enumerate(self.variable)]
            here = Goal(frozenset(state[v] for v in free if state[v] != start[v]))
            return trap_without(walker, start) or (here if others.eval(values) else None)

        other = next(self.each(others))
        lemma = walker.walk(arrival, rounds, toward=[other[node] for node in free])
        if lemma is None:
            return False
        arriving = self.guard.true
        if not trap_without(walker, start):
            # Once the goal names each feedback node that the path moves, it says where that ends.
            moved, end = set(map(node_of, lemma.goal)), walker.state
            while more := set(map(node_of, lemma.path)).intersection(free) - moved:
                moved |= more
                lemma = walker.lemma(Goal(frozenset(end[node] for node in moved)))
            arriving = self._whatever(self.states & self.inside(lemma.goal), moved)
        dropped = self.states & self.inside(lemma.cube) & ~self.inside(lemma.goal) & arriving
        self.states &= ~dropped
        # The states around the dropped ones may now be alone, so they wait until that is known.
        self._crowded &= ~self._whatever(dropped, free)
        return True

    def _whatever(self, states: "BCDDFunction", nodes: Iterable[int]) -> "BCDDFunction":
        """Return the states that differ from one of `states` only in some feedback nodes."""
        return states.exists(self.inside(literal_of(node, 1) for node in nodes))

    def _twinned(self, states: "BCDDFunction") -> "BCDDFunction":
        pairs = [(self.variable[node].node_var(), self._twin[node]) for node in self._moving]
        return states.substitute(states.make_substitution(pairs))  # type: ignore[arg-type]

    def count(self, states: "BCDDFunction") -> int:
        """Return how many states a set has."""
        return count_models(states, self._variables) >> len(self._twin)
