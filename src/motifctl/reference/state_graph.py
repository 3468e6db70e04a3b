"""The explicit state graph of a small network under general asynchronous updating."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from motifctl.model.network import Network
from motifctl.model.space import Space, lies_within, space_order
from motifctl.model.truth_tables import always, members, node_tables, rule_table
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError

MOST_NODES = 20
SMALL = 16  # up to here a state graph is quick enough to build many


@dataclass(frozen=True)
class States:
    """A non-empty set of states of the whole network, one bit each. It yields a dict for each."""

    nodes: tuple[str, ...]
    bits: int

    def __len__(self) -> int:
        return self.bits.bit_count()

    def __iter__(self) -> Iterator[Space]:
        for state in members(self.bits):
            yield {node: state >> position & 1 for position, node in enumerate(self.nodes)}

    def __contains__(self, state: Mapping[str, int]) -> bool:
        return bool(self.bits >> _number(state, self.nodes) & 1)

    @cached_property
    def fixed(self) -> Space:
        """The nodes that have one value in all of the states."""
        tables = zip(self.nodes, node_tables(len(self.nodes)), strict=True)
        return {
            node: int(on != 0)
            for node, table in tables
            if (on := self.bits & table) in (0, self.bits)
        }

    def meets(self, target: Mapping[str, int]) -> bool:
        """Whether every state agrees with `target`."""
        return lies_within(self.fixed, target)


class StateGraph:
    """Every state and transition of a network of at most `MOST_NODES` nodes.

    A set of states is one integer of 2^n bits, so a node updates in all of them at once.

    >>> from motifctl import loads
    >>> graph = StateGraph(loads("p, q\\nq, p\\nr, !r | p", format="bnet"))
    >>> [(one.fixed, len(one)) for one in graph.attractors()]
    [({'p': 0, 'q': 0}, 2), ({'p': 1, 'q': 1, 'r': 1}, 1)]
    >>> [one.fixed for one in graph.reachable_attractors([{"p": 0, "q": 0}])]
    [{'p': 0, 'q': 0}]
    """

    def __init__(self, network: Network, budget: Budget | None = None) -> None:
        width = len(network.nodes)
        if width > MOST_NODES:
            raise InputError(f"the state graph takes at most {MOST_NODES} nodes, not {width:,}")
        self.nodes = network.nodes
        self._budget = budget or Budget()
        self._all = always(width)
        self._on = dict(zip(self.nodes, node_tables(width), strict=True))
        # For each node: how far its flip moves a state, and where it can rise and fall.
        self._moves: list[tuple[int, int, int]] = []
        for position, (node, on) in enumerate(self._on.items()):
            rule = rule_table(network.rules[node], self._on, width, self._budget)
            self._moves.append((1 << position, rule & ~on, on & ~rule))

    def attractors(self, within: Mapping[str, int] | None = None) -> list[States]:
        """Return the attractors, or those inside a space, in the order of their fixed nodes."""
        return [one for one in self._attractors if one.meets(within or {})]

    def attractor_at(self, state: Mapping[str, int]) -> States | None:
        """Return the attractor that holds `state`, if one does."""
        number = _number(state, self.nodes)
        return next((one for one in self._attractors if one.bits >> number & 1), None)

    def reachable_attractors(self, starts: Iterable[Mapping[str, int]]) -> list[States]:
        """Return the attractors that can be reached from some states, or from whole spaces."""
        if isinstance(starts, States) and starts.nodes == self.nodes:
            bits = starts.bits
        else:
            bits = 0
            for start in starts:
                bits |= self._states_of(start)
        reached = self._forward(bits)
        return [one for one in self._attractors if one.bits & reached]

    def trap_space(self, space: Mapping[str, int]) -> Space:
        """Return the smallest trap space that contains `space`."""
        while True:
            self._budget.check()
            inside = self._states_of(space)
            kept = {
                node: space[node]
                for node, (_, rises, falls) in zip(self.nodes, self._moves, strict=True)
                if node in space and not inside & (rises | falls)
            }
            if len(kept) == len(space):
                return kept
            space = kept

    def is_motif_avoidant(self, attractor: States) -> bool:
        """Whether `attractor` lies in no minimal trap space."""
        if len(attractor) == 1:
            return False
        # A smaller trap space would hold an attractor, and so that attractor's trap space.
        around = self.trap_space(attractor.fixed)
        return any(self.trap_space(other.fixed) != around for other in self.attractors(around))

    @cached_property
    def _attractors(self) -> list[States]:
        found = (States(self.nodes, bits) for bits in self._terminal_components())
        keyed = [(space_order(one.fixed), one.bits, one) for one in found]
        return [one for *_, one in sorted(keyed)]

    def _terminal_components(self) -> Iterator[int]:
        fixed_points = self._all
        for _, rises, falls in self._moves:
            fixed_points &= ~(rises | falls)
        for state in members(fixed_points):
            self._budget.check()
            yield 1 << state

        # Invariant: `left` holds every attractor not yet found, and no transition leaves it.
        left = self._all & ~self._backward(fixed_points)
        below = 0
        while left:
            pivot = 1 << (below or left).bit_length() - 1
            reached, basin = self._forward(pivot), self._backward(pivot)
            below = reached & ~basin
            if not below:
                yield reached
            left &= ~basin

    def _forward(self, states: int) -> int:
        before = 0
        while states != before:
            self._budget.check()
            before = states
            for step, rises, falls in self._moves:
                states |= (states & rises) << step | (states & falls) >> step
        return states

    def _backward(self, states: int) -> int:
        before = 0
        while states != before:
            self._budget.check()
            before = states
            for step, rises, falls in self._moves:
                states |= states >> step & rises | states << step & falls
        return states

    def _states_of(self, space: Mapping[str, int]) -> int:
        states = self._all
        for node, value in space.items():
            states &= self._on[node] if value else ~self._on[node]
        return states


def _number(state: Mapping[str, int], nodes: Iterable[str]) -> int:
    return sum(state[node] << position for position, node in enumerate(nodes))
