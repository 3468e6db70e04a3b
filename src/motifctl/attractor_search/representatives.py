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

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from random import Random
from typing import TYPE_CHECKING

from motifctl.attractor_search.blocks import is_input
from motifctl.attractor_search.motif_avoidant import trap_without
from motifctl.attractor_search.traversal import Bounds
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import feedback_nodes, signed_graph
from motifctl.circuit.lemma import Goal, Lemma
from motifctl.circuit.literals import State, literal_of, literals_of, node_of, value_of
from motifctl.circuit.walks import Walker
from motifctl.runtime import tuning
from motifctl.runtime.bdd import count_models, variables
from motifctl.runtime.budget import Budget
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
    `order` is the `variable_order` of the circuit, if that is at hand.
    """

    def __init__(self, circuit: Circuit, budget: Budget, order: Sequence[int] = ()) -> None:
        self.circuit = circuit
        self.budget = budget
        self.bounds = Bounds(0, None)
        graph = signed_graph(circuit)
        feedback = set(feedback_nodes(graph, budget))
        order = [v for v in order or variable_order(circuit, graph, budget) if v in feedback]
        self._moving = [node for node in reversed(order) if not is_input(circuit, node)]
        # Each variable is followed by a twin, to speak of a second state beside the first.
        self._variables = 2 * len(order)
        supply = variables(self._variables or 1, roomy=self._variables > tuning.FEW_VARIABLES)
        self.variable = dict(zip(order, supply[::2], strict=False))
        self._twin = dict(zip(order, supply[1::2], strict=True))
        self.guard = BddGuard(supply[0], budget)
        self.states, self.alone = self.guard.true, ~self.guard.true

    def find(self) -> None:
        """Shrink `states` as far as possible. If then all are `alone`, the `bounds` are equal.

        They differ where there is a motif-avoidant attractor, or two in one minimal trap space,
        or where a walk has failed to find a real path that the smaller network lacks.
        """
        symbolically(self._find, self._variables, self.budget)

    def reaching(self, goal: "BCDDFunction", among: "BCDDFunction") -> "BCDDFunction":
        """Return those states of `among` that are seen to reach `goal`.

        `among` must be part of `states`. Only paths of the smaller network are seen.
        """
        while (among & ~goal).satisfiable():
            for node, unstable in self._unstable.items():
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
            values = [(index, bool(cube[index])) for index in range(0, self._variables, 2)]
            state = tuple(
                literal_of(node, self.settled[literal_of(node, 1)].eval(values))
                for node in range(self.circuit.size)
            )
            yield state
            states &= ~self.inside(state[node] for node in self.variable)

    @cached_property
    def walker(self) -> Walker:
        """A walker in the real network."""
        return Walker(self.circuit, self.budget)

    def _find(self) -> None:
        circuit, atoms = self.circuit, {}
        for node, variable in self.variable.items():
            atoms[literal_of(node, 0)], atoms[literal_of(node, 1)] = ~variable, variable
        self.settled = percolation(circuit, atoms, self.guard)
        self._unstable = {
            node: self.variable[node] ^ self.settled[circuit.support(literal_of(node, 1))]
            for node in self._moving
        }
        fixed = self._fixed = conjunction([~one for one in self._unstable.values()], self.guard)
        self.alone, self.bounds = fixed, Bounds(self._count(fixed), None)
        rest = self._swept(self._candidates() & ~fixed, fixed)
        # From here on only what these states can reach matters, and that is far less than all.
        ahead = self._forward(rest)
        self._unstable = {node: unstable & ahead for node, unstable in self._unstable.items()}
        rest &= ~self.reaching(fixed & ahead, rest)
        for value in (0, 1):
            for node in self._moving:
                self.budget.report(f"{self._count(rest):,} candidates for complex attractors")
                side = rest & self.settled[literal_of(node, value)]
                rest &= ~self.reaching(rest & ~side, side)
        self.states = fixed | rest
        self._separate(self._neighbours(rest))

    def _candidates(self) -> "BCDDFunction":
        """Return the states of `candidates.py`. Each node retains the value that leaves fewer."""
        negative = set(feedback_nodes(signed_graph(self.circuit), self.budget, negative=True))
        states = self.guard.true
        for node, unstable in self._unstable.items():
            self.guard()
            if node not in negative and negative.issubset(self.variable):
                states &= ~unstable
            else:
                options = [states & unstable.imp(self.settled[one]) for one in literals_of(node)]
                states = min(options, key=self._count)
        return states

    def _swept(self, states: "BCDDFunction", fixed: "BCDDFunction") -> "BCDDFunction":
        """Update all states alike, in random orders, while that merges some or ends in `fixed`."""
        random, idle = Random(0), 0
        while idle < tuning.IDLE_SWEEPS and states.satisfiable():
            before = self._count(states)
            for node in random.sample(self._moving, len(self._moving)):
                self.guard()
                variable, moving = self.variable[node], states & self._unstable[node]
                up, down = (
                    (moving & ~variable).exists(variable),
                    (moving & variable).exists(variable),
                )
                states = states & ~moving | variable.ite(up, down)
            states &= ~fixed
            idle = idle + 1 if self._count(states) == before else 0
        return states

    def _forward(self, states: "BCDDFunction") -> "BCDDFunction":
        """Return what `states` can reach; or nothing, if they are so few that walks are quicker."""
        is_few = self._count(states) <= tuning.FEW_STATES
        while not is_few or states.node_count() <= tuning.MOST_NODES_FOR_FEW:
            for node, unstable in self._unstable.items():
                self.guard()
                grown = states | (states & unstable).exists(self.variable[node])
                if grown != states:
                    states = grown
                    break
            else:
                return states
        return ~self.guard.true

    def _neighbours(self, rest: "BCDDFunction") -> "BCDDFunction":
        """Return the pairs of a state of `rest` and another state in its trap space."""
        atoms = {atom: rest & self.settled[atom] for v in self.variable for atom in literals_of(v)}
        while True:
            sure = percolation(self.circuit, atoms, self.guard)
            supported = {
                atom: one & sure[self.circuit.support(atom)] for atom, one in atoms.items()
            }
            if supported == atoms:
                break
            atoms = supported
        self._sure = sure
        pairs, same = rest & self._twinned(self.states), self.guard.true
        for node in self._moving:
            self.guard()
            off, on = literals_of(node)
            agree = self.variable[node].equiv(self._twin[node])
            pairs &= (sure[off] | sure[on]).imp(agree)
            same &= agree
        return pairs & ~same

    def _separate(self, pairs: "BCDDFunction") -> None:
        """Drop states by real paths, until each is alone or the walks of some setting all fail."""
        twins = conjunction([self._twin[node] for node in self._moving], self.guard)
        while True:
            crowded = (pairs & self.states & self._twinned(self.states)).exists(twins)
            self.alone = self.states & ~crowded
            self.bounds = Bounds(self._count(self.alone), self._count(self.states))
            first = next(self.each(crowded), None)
            if first is None:
                return
            setting = self.inside(first[v] for v in self.variable.keys() - set(self._moving))
            starts = list(islice(self.each(crowded & setting), tuning.STATES_TO_WALK_FROM))
            tries = [
                (start, rounds) for rounds in (10, tuning.LAST_RESORT_ROUNDS) for start in starts
            ]
            if not any(self._drop_like(start, rounds) for start, rounds in tries):
                return

    def _drop_like(self, start: State, rounds: int) -> bool:
        """Walk from a state to another, or into a smaller trap space. Drop all that can do so."""
        walker, own = self.walker, self.inside(start[node] for node in self.variable)
        walker.place(start)
        trap = walker.enclosing_trap()
        free = sorted(set(self._moving).difference(map(node_of, trap)))
        space = self.inside(atom for atom in trap if node_of(atom) in self.variable)
        others = self.states & space & ~own

        def arrival() -> Lemma | None:
            state = walker.state
            values = [(2 * i, bool(value_of(state[v]))) for i, v in enumerate(self.variable)]
            here = Goal(frozenset(state[node] for node in free)) if others.eval(values) else None
            return trap_without(walker, start) or here

        other = next(self.each(others))
        lemma = walker.walk(arrival, rounds, toward=[other[node] for node in free])
        if lemma is None:
            return False
        if trap_without(walker, start):
            self.states &= ~self.inside(lemma.cube) | self.inside(lemma.goal)
            return True
        like = self.states & self.inside([*lemma.cube, *(start[node] for node in free)])
        # Where the path ends, from any state like this one: the free nodes are as in its goal.
        moved = conjunction([self.variable[node] for node in free], self.guard)
        self.states &= ~(like & (self.states & self.inside(lemma.goal)).exists(moved))
        return True

    def _twinned(self, states: "BCDDFunction") -> "BCDDFunction":
        pairs = [(self.variable[node].node_var(), self._twin[node]) for node in self._moving]
        return states.substitute(states.make_substitution(pairs))  # type: ignore[arg-type]

    def _count(self, states: "BCDDFunction") -> int:
        return count_models(states, self._variables) >> len(self._twin)
