"""Synchronous cycles as answers describe them, and as starts."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice

from motifctl.attractor_search.escapes import StartStates, overwritten
from motifctl.attractor_search.problem import Problem
from motifctl.attractor_search.trap_finder import TrapFinder
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.literals import NOTHING_HELD, Held, literals_of, node_of
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.circuit.runs import Stepper, Values, atoms_of, values_of
from motifctl.model.attractor import MOST_STATES, Attractor
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Start
from motifctl.runtime.budget import Budget
from motifctl.runtime.listing import LazyList


class Runs:
    """The runs inside a percolated trap space. Its free nodes are those of `circuit`."""

    def __init__(self, trap: Reduction, budget: Budget) -> None:
        self.circuit = trap.residual(trap.upstream(range(trap.circuit.size)))
        self._stepper = Stepper(self.circuit, budget)
        self._blank = dict.fromkeys(trap.circuit.names, 0) | trap.space
        self._budget = budget
        self._is_minimal: dict[tuple[int, ...], bool] = {}

    @staticmethod
    def of(network: Network, budget: Budget) -> "Runs":
        """Return the runs from any state of a network."""
        return Runs(Reduction.nothing_fixed(compile_circuit(network, budget)), budget)

    def states(self, first: Space) -> Iterator[Space]:
        """Yield a state and all that follow it, for ever."""
        return map(self._named, self._stepper.states(self._values(first)))

    def attractor(self, first: Space) -> Attractor:
        """Return the attractor in which a state ends. Nodes that it does not name begin at 0."""
        run, names = self._stepper.run(self._values(first)), self.circuit.names
        moving = {node for one in run.cycles for node in one.nodes if one.moving[node]}
        least, states = run.cycles[0].least if len(run.cycles) == 1 else run.last, None
        if (period := run.period) <= MOST_STATES:
            ring = run.cycles[0].states if len(run.cycles) == 1 else None
            ring = ring or list(islice(self._stepper.states(run.last), period))
            at = ring.index(least := min(ring))
            states = LazyList(period, lambda step: self._named(ring[(at + step) % period]))
        state = self._named(least)
        fixed, oscillating = dict(state), [names[node] for node in sorted(moving)]
        for node in oscillating:
            del fixed[node]
        return Attractor(
            fixed=fixed,
            oscillating=oscillating,
            state=state,
            motif_avoidant=period > 1 and not self._is_in_minimal_trap(least),
            proven=True,
            period=period,
            states=states,
        )

    def _is_in_minimal_trap(self, state: Values) -> bool:
        around = tuple(enclosing_trap(self.circuit, atoms_of(state)))
        if around not in self._is_minimal:
            free = set(range(self.circuit.size)).difference(map(node_of, around))
            any_more = tuple(atom for node in sorted(free) for atom in literals_of(node))
            self._is_minimal[around] = self._traps.find([any_more], NOTHING_HELD, around) is None
        return self._is_minimal[around]

    def _values(self, state: Space) -> Values:
        return values_of(self.circuit.atoms(state), bytes(self.circuit.size))

    def _named(self, values: Values) -> Space:
        state = dict(self._blank)
        state.update(zip(self.circuit.names, values, strict=True))
        return state

    @cached_property
    def _traps(self) -> TrapFinder:
        return TrapFinder(self.circuit, (), self._budget)


def states_of(attractor: Attractor, network: Network, budget: Budget) -> Iterator[Space]:
    """Yield the states of one of a network's cycles in order, also if it does not list them."""
    if attractor.states is not None or not attractor.oscillating:
        return iter(attractor.states or [attractor.state])
    states = Runs.of(network, budget).states(attractor.state)
    return (state for _, state in zip(range(attractor.period or 0), states, strict=False))


def start_states(
    problem: Problem, start: Start, held: Held, budget: Budget
) -> Iterator[tuple[StartStates, StartStates]]:
    """Yield a start in pieces that are no attractors: each as it is, and with a hold applied."""
    whole, nodes = problem.starts(start), set(map(node_of, held))
    pieces: Iterable[StartStates] = [whole]
    if start.attractor is not None:
        states = states_of(start.attractor, problem.network, budget)
        pieces = (StartStates(overwritten(problem.atoms(one), whole.space)) for one in states)
    for piece in pieces:
        joint = [
            tuple(tuple(atom for atom in way if node_of(atom) not in nodes) for way in ways)
            for ways in piece.ways()
        ]
        yield piece, StartStates(overwritten(piece.space, held), joint=tuple(joint))
