"""Which node states an intervention may use, and what they cost."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from motifctl.circuit.circuit import Circuit
from motifctl.model.network import Network
from motifctl.model.space import Space, parse_value, space_order
from motifctl.runtime.errors import InputError, require_at_least

if TYPE_CHECKING:
    from fractions import Fraction

NodeState: TypeAlias = tuple[str, int]
Selection: TypeAlias = str | Mapping[str, int] | Iterable[str]
Costs: TypeAlias = Mapping[str, float] | Mapping[NodeState, float]

_DEFAULT_COST = 1


@dataclass(frozen=True)
class Constraints:
    """Limits on control sets. Costs are exact fractions, so that ties are ties."""

    max_size: int | None
    forbidden: set[NodeState]
    only: set[NodeState] | None
    costs: "dict[NodeState, Fraction] | None"

    @staticmethod
    def read(
        network: Network,
        max_size: int | None = None,
        forbid: Selection | None = None,
        only: Selection | None = None,
        costs: Costs | None = None,
    ) -> "Constraints":
        """Check a user's options against the network."""
        require_at_least(0, max_size=max_size)
        # To forbid one level's state is to forbid the states that would bring it along.
        forbidden = {
            (other, value)
            for node, value in _states(network, forbid or (), every_level=True)
            for other in network.implied(node, 1 - value)
        }
        allowed = None
        if only is not None:
            named = _states(network, only, every_level=True)
            allowed = {state for one in named for state in network.implied(*one).items()}
        prices = None if costs is None else _prices(network, costs)
        return Constraints(max_size, forbidden, allowed, prices)

    def permits(self, state: NodeState) -> bool:
        """Whether a node state may be held."""
        return state not in self.forbidden and (self.only is None or state in self.only)

    def admits(self, hold: Space) -> bool:
        """Whether a whole hold is within the limits."""
        small = self.max_size is None or len(hold) <= self.max_size
        return small and all(map(self.permits, hold.items()))

    def cost(self, hold: Space) -> "Fraction | int":
        """Return the cost of a hold. A state without a given cost costs 1."""
        costs = self.costs or {}
        return sum((costs.get(state, _DEFAULT_COST) for state in hold.items()), 0)

    def order(self, hold: Space) -> tuple[object, ...]:
        """The key that sorts control sets: cheapest, then smallest, then by name."""
        return self.cost(hold) if self.costs else 0, *space_order(hold)

    def weights(self, circuit: Circuit) -> dict[int, int]:
        """Return a whole, positive weight for each atom that may be held.

        Sums of weights order holds by cost and then by size.
        """
        states = {
            2 * v + value: (name, value) for v, name in enumerate(circuit.names) for value in (0, 1)
        }
        allowed = {atom: state for atom, state in states.items() if self.permits(state)}
        if not self.costs:
            return dict.fromkeys(allowed, 1)
        scale = math.lcm(*(cost.denominator for cost in self.costs.values())) * (circuit.size + 1)
        return {
            atom: int(self.costs.get(state, _DEFAULT_COST) * scale) + 1
            for atom, state in allowed.items()
        }


def _states(network: Network, selection: Selection, *, every_level: bool = False) -> set[NodeState]:
    """Read `A,B=1` as both states of A and one of B.

    With `every_level`, a multi-valued A stands for all its levels, though the lowest has its name.
    """
    if isinstance(selection, Mapping):
        items = [(str(name), "=", value) for name, value in selection.items()]
    else:
        texts = [selection] if isinstance(selection, str) else selection
        items = [item.partition("=") for text in texts for item in text.split(",") if item.strip()]
    states = set()
    for written, equals, value in items:
        name = written.strip()
        if equals:
            states.add((network.node(name), parse_value(name, value)))
        else:
            name = name if name in network.rules else network.aliases.get(name, name)
            whole = name in network.levels and (every_level or name not in network.rules)
            nodes = network.levels[name].nodes if whole else [network.node(name)]
            states.update((node, state) for node in nodes for state in (0, 1))
    return states


def _prices(network: Network, costs: Costs) -> "dict[NodeState, Fraction]":
    """The cost of one state overrides that of its node."""
    from fractions import Fraction

    prices = {}
    for key, cost in sorted(costs.items(), key=lambda item: not isinstance(item[0], str)):
        text = key if isinstance(key, str) else f"{key[0]}={key[1]}"
        if isinstance(cost, str) or not 0 <= cost < math.inf:
            raise InputError(f"the cost of {text} must be a number from 0 up, not {cost!r}")
        prices.update(dict.fromkeys(_states(network, text), Fraction(str(cost))))
    return prices
