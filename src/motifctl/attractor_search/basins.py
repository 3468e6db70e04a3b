"""The sizes and the basins of attractors, counted exactly in decision diagrams.

The *weak basin* of an attractor has the states that may end in it, and its *basin* those that
must. Under synchronous updating the two are the same. Both are found backwards from the attractor.
The nodes below all feedback only follow the others, so no path needs to mind them.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from motifctl.attractor_search.escapes import overwritten
from motifctl.attractor_search.problem import Problem
from motifctl.attractor_search.reachability import ANY_SIZE, Reachability
from motifctl.attractor_search.synchronous.cycles import states_of
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms, Subspace, literal_of, node_of, opposite
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.model.attractor import Attractor
from motifctl.model.graph import reachable
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Start, Target
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.result import Stop, gravest

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction


def with_basins(
    attractors: Sequence[Attractor],
    network: Network,
    start: Start,
    hold: Space,
    budget: Budget,
    *,
    is_whole: bool,
) -> tuple[list[Attractor], int | None, Stop | None]:
    """Return attractors with what could be counted, the number of start states, and any stop.

    The list `is_whole` if it has every attractor that the start can reach under the hold.
    """
    found: list[dict[str, Any]] = [
        {"size": one.period or (None if one.oscillating or not one.proven else 1)}
        for one in attractors
    ]
    proven = {at: one for at, one in enumerate(attractors) if one.proven}
    has_sizes, total = all(found[at]["size"] for at in proven), None
    with Stoppable() as counting:
        share = budget if has_sizes else budget.share(tuning.BASINS_SHARE)
        basins = _Basins(network, start, hold, share)
        total = basins.count(basins.around)
        for at, must, may in basins.counts(proven, is_whole):
            found[at] |= {"basin_states": must, "basin": float(Fraction(must, total))}
            found[at] |= {"weak_basin_states": may, "weak_basin": float(Fraction(may, total))}
    with Stoppable() as sizing:
        if not has_sizes:
            whole = Problem.of(network.hold(hold), Target({}), budget, nodes=network.nodes).circuit
        for at, one in proven.items():
            if found[at]["size"] is None:
                budget.report(f"the size of attractor {at + 1:,} of {len(attractors):,}")
                found[at]["size"] = _size(one, whole, budget)
    listed = [replace(one, **more) for one, more in zip(attractors, found, strict=True)]
    return listed, total, gravest([counting.stopped, sizing.stopped])


def _size(attractor: Attractor, whole: Circuit, budget: Budget) -> int:
    """Return the number of states in an asynchronous attractor of the `whole` network."""
    trap = Reduction.root(whole, enclosing_trap(whole, whole.atoms(attractor.state)))
    circuit = trap.residual(trap.upstream(range(whole.size)))
    graph, still = Reachability(circuit, budget), circuit.atoms(attractor.fixed)
    return graph.count(
        graph.forward(graph.inside([circuit.atoms(attractor.state)]), ANY_SIZE, still)
    )


class _Basins:
    """The start states of a network, and the trap space `around` them once a hold is applied."""

    def __init__(self, network: Network, start: Start, hold: Space, budget: Budget) -> None:
        self._network, self._start, self._budget = network, start, budget
        self._problem = problem = Problem.of(network, Target({}), budget, hold, network.nodes)
        self._held, circuit = problem.held(hold), problem.circuit
        named = {node for group in start.groups for node in group[0][1]}
        is_sure = Reduction.substitution(circuit, problem.switches_off).sure
        atoms = [atom for atom in range(2 * circuit.size) if is_sure[circuit.support(atom)]]
        constants = {x: on for x, on in problem.space(atoms).items() if x not in named}
        self._starts = problem.starts(replace(start, space=constants | start.space))
        self._trap = enclosing_trap(
            circuit, overwritten(self._starts.space, self._held), self._held
        )
        self._graph = Reachability(circuit, budget)
        self.around = self._graph.inside([self._trap])
        settled = Reduction.root(circuit, self._trap)
        cycles = settled.feedback_components(settled.upstream(range(circuit.size)))
        # On the way, the nodes that will be fixed may still tip the others.
        given = Reduction.substitution(circuit, self._trap)
        core = reachable([one[0] for one in cycles], lambda at: given.free(given.regulators(at)))
        self._core = set(core).intersection(range(circuit.size))
        others = set(range(circuit.size)) - self._core
        self._still = overwritten([literal_of(node, 0) for node in others], self._trap)

    def count(self, states: "BCDDFunction") -> int:
        """Return how many start states are among some states once the hold is applied."""
        graph = self._graph
        return graph.count(self._start_states & graph.whatever(states, self._held))

    def counts(
        self, attractors: dict[int, Attractor], is_whole: bool
    ) -> Iterator[tuple[int, int, int]]:
        """Yield for each attractor its key, and the start states in its basin and its weak one."""
        is_synchronous, weak = self._network.is_synchronous, {}
        once = twice = ~self.around & self.around  # the states in one weak basin so far, and in two
        for done, (key, goal) in enumerate(self._goals(attractors, is_whole), 1):
            self._budget.report(f"basin {done:,} of {len(attractors):,}")
            if is_synchronous and is_whole and done == len(attractors):
                basin = self.around & ~once
            else:
                basin = self._backward(goal)
            if is_synchronous:
                yield key, (count := self.count(basin)), count
            elif is_whole:
                weak[key], twice = basin, twice | once & basin
            else:
                must = basin & ~self._backward(self.around & ~basin)
                yield key, self.count(must), self.count(basin)
            once |= basin
        for key, basin in weak.items():
            self._budget.check()
            yield key, self.count(basin & ~twice), self.count(basin)

    def _backward(self, goal: "BCDDFunction") -> "BCDDFunction":
        if goal == self.around:
            return goal
        if self._network.is_synchronous:
            return self._graph.backward_at_once(goal, self._trap, self._still)
        return self._graph.backward(goal, self.around, ANY_SIZE, self._still)

    def _goals(
        self, attractors: dict[int, Attractor], is_whole: bool
    ) -> Iterator[tuple[int, "BCDDFunction"]]:
        """Yield states that must end in each attractor: a trap space, if it has no other."""
        problem, against = self._problem, set(map(opposite, self._trap))
        inputs = set(map(node_of, problem.atoms(dict.fromkeys(self._network.inputs, 0))))
        states = {
            key: overwritten(problem.state(one.state), self._held)
            for key, one in attractors.items()
        }
        by_setting = defaultdict[Atoms, list[int]](list)
        for key, state in states.items():
            by_setting[tuple(state[node] for node in sorted(inputs & self._core))].append(key)
        for setting, keys in by_setting.items():
            for key in keys:
                spaces: list[Subspace] = [states[key]]
                if not against.isdisjoint(states[key]):  # it needs a constant to begin otherwise
                    spaces = []
                elif is_whole and len(keys) == 1:
                    spaces = [setting]
                elif attractors[key].oscillating:
                    trap = self._in_core(enclosing_trap(problem.circuit, states[key], self._held))
                    if is_whole and sum(trap.issubset(states[other]) for other in keys) == 1:
                        spaces = [trap]
                    else:
                        spaces += map(problem.atoms, attractors[key].states or ())
                yield key, self._graph.inside(map(self._in_core, spaces)) & self.around

    def _in_core(self, space: Subspace) -> set[int]:
        return {atom for atom in space if node_of(atom) in self._core}

    @cached_property
    def _start_states(self) -> "BCDDFunction":
        graph, problem, starts = self._graph, self._problem, self._starts
        if (attractor := self._start.attractor) is None:
            return starts.diagram(graph, problem.gaps)
        if self._network.is_synchronous:
            return graph.inside(
                map(problem.state, states_of(attractor, self._network, self._budget))
            )
        return graph.forward(graph.inside([problem.state(attractor.state)]), ANY_SIZE, starts.space)
