"""The catalogue of interventions: what may be held, and what it costs."""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, get_args

from motifctl.model.network import Network
from motifctl.model.options import Costs, NodeState, On, Selection, SetOptions
from motifctl.model.space import QUOTED, Space, parse_value, space_order, unbraced
from motifctl.runtime.errors import InputError, require_at_least, require_one_of

_DEFAULT_COST = 1


class SingleHold(NamedTuple):
    """What counts as one toward the size of a set.

    A result lists it as `listed`. It holds all of `states`, which for a level of a multi-valued
    node are more. Sums of `weight` order sets by their `cost`, and then by their size.
    """

    listed: Space
    states: Space
    cost: Fraction | int
    weight: int


@dataclass(frozen=True)
class Catalogue:
    """The holds that a search may use. Costs are exact fractions, so that ties are ties.

    A level of a multi-valued node is ruled out if any state that it implies is. `spared` are the
    nodes and edges that the question itself rules out, and not the user.
    """

    network: Network
    max_size: int | None = None
    forbidden: frozenset[NodeState] = frozenset()
    only: frozenset[NodeState] | None = None
    costs: dict[NodeState, Fraction] | None = None
    on: On = "nodes"
    knockouts: bool = False
    indirect: bool = False
    spared: frozenset[str] = frozenset()

    @staticmethod
    def of(network: Network, options: SetOptions) -> "Catalogue":
        """Check a user's options against the network."""
        only, costs, on = options.get("only"), options.get("costs"), options.get("on", "nodes")
        require_at_least(0, max_size=options.get("max_size"))
        require_one_of("kind of thing to hold", on, get_args(On))
        if isinstance(costs, str | os.PathLike):
            from motifctl.formats.costs import load_costs

            costs = load_costs(costs, network)
        return Catalogue(
            network,
            options.get("max_size"),
            frozenset(_states(network, options.get("forbid") or (), every_level=True)),
            None if only is None else frozenset(_states(network, only, every_level=True)),
            None if costs is None else _prices(network, costs),
            on,
            options.get("knockouts", False),
            options.get("indirect", False),
        )

    def sparing(self, keys: Iterable[str]) -> "Catalogue":
        """Return this catalogue without some more nodes and edges."""
        return replace(self, spared=self.spared.union(keys))

    @property
    def restricted(self) -> bool:
        """Whether the user has ruled out some states."""
        limits = self.forbidden, self.knockouts, self.indirect, self.network.mutated
        return any(limits) or self.only is not None

    @cached_property
    def singles(self) -> list[SingleHold]:
        """Everything that may be held, in order."""
        implied = self.network.implied
        return [
            SingleHold(dict([one]), implied(*one), self.cost(dict([one])), self.weight(one))
            for one in self.states
        ]

    @property
    def notes(self) -> list[str]:
        """Remarks on what `only` names although it is of a kind that is not held."""
        idle = sorted({key for key, _ in self.only or () if not self._is_of_kind(key)})
        text = f"Only {self.on} are held, so {', '.join(idle)} cannot be used: see --on."
        return [text] if idle else []

    @cached_property
    def states(self) -> list[NodeState]:
        """All states that may be held, in order."""
        network = self.network
        keys = [] if self.on == "edges" else list(network.nodes)
        keys += [] if self.on == "nodes" else _edge_keys(network)
        return [(key, value) for key in keys for value in (0, 1) if self.permits((key, value))]

    def permits(self, state: NodeState) -> bool:
        """Whether a state of a node or an edge may be held."""
        key, value = state
        if (self.knockouts and value) or (self.only is not None and state not in self.only):
            return False
        brought = self.network.implied(key, value)
        if any(map(self.network.is_mutated, brought)) or not self.spared.isdisjoint(brought):
            return False
        return self._is_of_kind(key) and self.forbidden.isdisjoint(brought.items())

    def admits(self, hold: Space) -> bool:
        """Whether a whole hold is within the limits."""
        small = self.max_size is None or len(hold) <= self.max_size
        return small and all(map(self.permits, hold.items()))

    def cost(self, hold: Space) -> Fraction | int:
        """Return the cost of a hold. A state without a given cost costs 1."""
        costs = self.costs or {}
        return sum((costs.get(state, _DEFAULT_COST) for state in hold.items()), 0)

    def order(self, hold: Space) -> tuple[object, ...]:
        """Return the key that sorts control sets: cheapest, then smallest, then by name."""
        return self.cost(hold) if self.costs else 0, *space_order(hold)

    def weight(self, state: NodeState) -> int:
        """Return a positive whole number, such that sums order holds by cost and then by size."""
        return int(self.costs.get(state, _DEFAULT_COST) * self._scale) + 1 if self.costs else 1

    @cached_property
    def _scale(self) -> int:
        """Large enough to make each cost whole, and any difference in cost outweigh all sizes."""
        denominators = (cost.denominator for cost in (self.costs or {}).values())
        return math.lcm(*denominators) * (len(self.network.rules) + len(self.states) + 1)

    def _is_of_kind(self, key: str) -> bool:
        return self.on == "both" or (key in self.network.rules) == (self.on == "nodes")


def without_implied(network: Network, hold: Space) -> Space:
    """Return a hold without the states that its levels of multi-valued nodes imply."""
    implied = {other for key in hold for other in network.implied(key, hold[key]) if other != key}
    return {key: value for key, value in hold.items() if key not in implied}


def _edge_keys(network: Network) -> list[str]:
    """Return the edges that can be held. The name of a multi-valued head stands for all levels."""
    names = {node: one.nodes[0] for one in network.levels.values() for node in one.nodes}
    edges = [edge for edge in network.edges if network.can_hold_edge(*edge)]
    return sorted({network.edge_key(tail, names.get(head, head)) for tail, head in edges})


def _states(
    network: Network, selection: Selection, *, every_level: bool = False
) -> Iterator[NodeState]:
    """Read `A,B=1,A->B` as both states of A, one of B, and both of the edge.

    With `every_level`, a multi-valued A stands for all its levels, though the lowest has its name.
    """
    items: list[tuple[str, object]]
    if isinstance(selection, Mapping):
        items = [(str(name), value) for name, value in selection.items()]
    else:
        texts = [selection] if isinstance(selection, str) else selection
        items = [item for text in texts for item in _split(text)]
    for name, value in items:
        name = name if name in network.rules else network.aliases.get(name, name)
        ladder = network.levels[name].nodes if name in network.levels else ()
        if value is None and ladder and (every_level or name not in network.rules):
            keys = list(ladder)
        elif edge := network.edge(name):
            keys = [network.edge_key(*edge)]
            if not network.is_mutated(keys[0]):
                brought = network.intervention({name: 0})  # refuses an edge that does not exist
                keys += brought if value is None and every_level else []
        else:
            keys = [network.node(name)]
        values = (0, 1) if value is None else (parse_value(name, value),)
        yield from ((key, one) for key in keys for one in values)


def _split(text: str) -> Iterator[tuple[str, str | None]]:
    """Split `A, B=1` into names and values. A name with a comma or `=` goes in double quotes."""
    for item in re.findall(rf"(?:{QUOTED}|[^,])++", unbraced(text)):
        name, _, value = re.findall(rf"((?:{QUOTED}|[^=])*+)(=(.*))?", item, re.DOTALL)[0]
        if item.strip():
            yield name.strip(), value if len(name) < len(item) else None


def _prices(network: Network, costs: Costs) -> dict[NodeState, Fraction]:
    """Return the cost of each named state. That of one state overrides that of its node."""
    prices = {}
    for key, cost in sorted(costs.items(), key=lambda item: not isinstance(item[0], str)):
        text = key if isinstance(key, str) else f"{key[0]}={key[1]}"
        if isinstance(cost, str) or not 0 <= cost < math.inf:
            raise InputError(f"the cost of {text} must be a number from 0 up, not {cost!r}")
        named: Selection = key if isinstance(key, str) else {str(key[0]): int(key[1])}
        prices.update(dict.fromkeys(_states(network, named), Fraction(str(cost))))
    return prices
