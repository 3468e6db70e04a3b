"""The catalogue of interventions: what may be held, and what it costs."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, product
from typing import Any, NamedTuple, get_args

from motifctl.formats.parsing.draft import listed
from motifctl.model.network import Network
from motifctl.model.options import DRUG, Costs, NodeState, On, Selection, SetOptions
from motifctl.model.space import QUOTED, Space, parse_value, split_items
from motifctl.runtime.errors import (
    InputError,
    did_you_mean,
    require_at_least,
    require_one_of,
    require_type,
)

_DEFAULT_COST = 1


class SingleHold(NamedTuple):
    """What counts as one toward the size of a set.

    A result lists it as `listed`. It holds all of `states`, which for a level of a multi-valued
    node are more. A drug is listed as its name, with the value `DRUG`. Sums of `weight` order sets
    by their `cost`, and then by their size.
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
        if costs is not None and not hasattr(costs, "items"):
            raise InputError(f"costs are a file or a dict, not {costs!r}")
        return (DrugCatalogue if network.drugs else Catalogue)(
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

    def on_top_of(self, hold: Space) -> "Catalogue":
        """Return this catalogue for a question in which `hold` is given in any case."""
        return self.sparing(hold)

    def holds(self, listed: Space) -> Space:
        """Return the node states of a set as a search has `listed` it."""
        return listed

    def treatment(self, listed: Space) -> list[str] | None:
        """Return the drugs of a set as a search has `listed` it, or None if there is no table."""
        return None

    def clashes(self, singles: Sequence[SingleHold]) -> Iterable[tuple[str, int, int]]:
        """Return the pairs of drugs that are never combined, as `DrugCatalogue` does."""
        return ()

    @property
    def left_out(self) -> list[str]:
        """What a search or a screen should say of the drugs that it does not try."""
        return []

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
        return self.cost(hold) if self.costs else 0, len(hold), *chain(*sorted(hold.items()))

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


@dataclass(frozen=True)
class DrugCatalogue(Catalogue):
    """The drugs of a network, of which each is a single hold.

    The limits name drugs, or node states: a drug is ruled out if one of its targets is. A drug
    may share targets with the hold that is `given`, if it agrees with it and has others too.
    """

    given: Space = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Keep the costs of drugs alone. One that has none costs as much as its targets."""
        named, costs = self.costs or {}, {}
        for name, drug in self.network.drugs.items():
            targets = without_implied(self.network, drug.targets).items() if named else {}.items()
            if (name, DRUG) in named:
                costs[name, DRUG] = named[name, DRUG]
            elif drug.cost is not None:
                costs[name, DRUG] = Fraction(str(drug.cost))
            elif targets & named.keys():
                costs[name, DRUG] = Fraction(sum(named.get(one, _DEFAULT_COST) for one in targets))
        object.__setattr__(self, "costs", None if self.costs is None and not costs else costs)

    def on_top_of(self, hold: Space) -> "Catalogue":
        """Return this catalogue for a question in which `hold` is given in any case."""
        return replace(self, given=hold)

    def holds(self, listed: Space) -> Space:
        """Return the node states of some drugs, without those that are given."""
        return dict(sorted({state for name in listed for state in self._shown[name].items()}))

    def treatment(self, listed: Space) -> list[str]:
        """Return the names of some drugs."""
        return list(listed)

    @cached_property
    def singles(self) -> list[SingleHold]:
        """Each drug that may be given, in order."""
        return [
            SingleHold(dict([one]), self._added[one[0]], self.cost(dict([one])), self.weight(one))
            for one in self.states
        ]

    @cached_property
    def states(self) -> list[NodeState]:
        """The names of those drugs."""
        return [(name, DRUG) for name in self._asked if self._obstacle(name) is None]

    @property
    def restricted(self) -> bool:
        """Whether some drugs may have been ruled out."""
        limits = self.forbidden, self.knockouts, self.on == "edges", self.left_out
        return any(limits) or self.only is not None

    @property
    def notes(self) -> list[str]:
        """A remark on the drugs that have lost a target."""
        network = self.network
        lost = [
            name for name, one in network.drugs.items() if network.named_hold(name) != one.targets
        ]
        return [f"A drug has no effect on a mutated target. That concerns {listed(lost)}."] * bool(
            lost
        )

    @property
    def left_out(self) -> list[str]:
        """Remarks on the drugs that the question itself rules out."""
        if not self._asked:
            return ["No drug is tried: --only, --forbid, --knockouts or --on rules out each one."]
        names = defaultdict[str | None, list[str]](list)
        for name in self._asked:
            names[self._obstacle(name)].append(name)
        return [
            f"Drugs that {why} are not tried: {listed(some)}." for why, some in names.items() if why
        ]

    def clashes(self, singles: Sequence[SingleHold]) -> Iterator[tuple[str, int, int]]:
        """Yield each node or edge that two `singles` hold at opposite values, and their places."""
        holding = defaultdict[NodeState, list[int]](list)
        for place, single in enumerate(singles):
            for name in single.listed:
                for state in self.network.drugs[name].targets.items():
                    holding[state].append(place)
        for (key, value), places in holding.items():
            for pair in product(places, holding.get((key, 1), ())) if value == 0 else ():
                yield key, min(pair), max(pair)

    @cached_property
    def _added(self) -> dict[str, Space]:
        """What each drug holds beyond the given hold."""
        network, given = self.network, self.given.items()
        return {
            name: dict(sorted(network.named_hold(name).items() - given)) for name in network.drugs
        }

    @cached_property
    def _shown(self) -> dict[str, Space]:
        return {name: without_implied(self.network, one) for name, one in self._added.items()}

    @cached_property
    def _asked(self) -> list[str]:
        """The drugs within the user's limits, except those that are part of the given hold."""

        def is_asked(name: str, hold: Space) -> bool:
            shown = self._shown[name].items()
            is_named = self.only is None or (name, DRUG) in self.only
            return (
                (is_named or bool(shown and self.only and self.only.issuperset(shown)))
                and self.forbidden.isdisjoint([(name, DRUG), *hold.items()])
                and not (self.knockouts and any(hold.values()))
                and (self.on != "edges" or self.network.rules.keys().isdisjoint(hold))
                and bool(hold or not self.network.named_hold(name))
            )

        return [name for name, hold in self._added.items() if is_asked(name, hold)]

    def _obstacle(self, name: str) -> str | None:
        """Return why the question itself rules a drug out, or None."""
        hold = self._added[name]
        if not self.given.keys().isdisjoint(hold):
            return "contradict --hold"
        return None if self.spared.isdisjoint(hold) else "hold what these options spare"


def without_implied(network: Network, hold: Space) -> Space:
    """Return a hold without the states that its levels of multi-valued nodes imply."""
    implied = {other for key in hold for other in network.implied(key, hold[key]) if other != key}
    return {key: value for key, value in hold.items() if key not in implied}


def _edge_keys(network: Network) -> list[str]:
    """Return the edges that can be held. The name of a multi-valued head stands for all levels."""
    edges = [edge for edge in network.edges if network.can_hold_edge(*edge)]
    return sorted({network.edge_key(tail, network.levels_of(head)[0]) for tail, head in edges})


def _states(
    network: Network, selection: Selection, *, every_level: bool = False
) -> Iterator[NodeState]:
    """Read `A,B=1,A->B` as both states of A, one of B, and both of the edge.

    The name of a drug is a state of its own. That of a saved perturbation stands for its states.
    With `every_level`, a multi-valued A stands for all its levels, though the lowest has its name.
    """
    items: list[tuple[str, object]]
    if isinstance(selection, Mapping):
        items = [(str(name), value) for name, value in selection.items()]
    else:
        is_one = isinstance(selection, str) or not isinstance(selection, Iterable)
        texts: Any = [selection] if is_one else selection
        items = [item for text in texts for item in _split(text, network)]
    for name, value in items:
        if value is None and (named := network.hold_name(name)):
            is_drug = named in network.drugs
            yield from [(named, DRUG)] if is_drug else network.named_hold(named).items()
            continue
        is_unknown = value is None and not (network.knows(name) or "->" in name)
        if is_unknown and (hint := did_you_mean(name, [*network.drugs, *network.perturbations])):
            raise InputError(f"there is no node or drug {name!r}{hint}")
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


def _split(text: str, network: Network) -> Iterator[tuple[str, str | None]]:
    """Split `A, B=1` into names and values. A name with a comma or `=` goes in double quotes."""
    require_type("what may be held", text, str, "text like 'A,B=1', or a list of such")
    for item in [text] if network.hold_name(text) else split_items(text):
        name, _, value = re.findall(rf"((?:{QUOTED}|[^=])*+)(=(.*))?", item, re.DOTALL)[0]
        is_state = len(name) < len(item) and not network.hold_name(item)
        yield (name.strip(), value) if is_state else (item, None)


def _prices(network: Network, costs: Costs) -> dict[NodeState, Fraction]:
    """Return the cost of each named state. That of one state overrides that of its node."""
    prices = {}
    for key, cost in sorted(costs.items(), key=lambda item: not isinstance(item[0], str)):
        text = key if isinstance(key, str) else f"{key[0]}={key[1]}"
        if isinstance(cost, str) or not 0 <= cost < math.inf:
            raise InputError(f"the cost of {text} must be a number from 0 up, not {cost!r}")
        if isinstance(key, str):
            states = _states(network, key)
        elif key[1] == DRUG and key[0] in network.drugs:
            states = iter([(str(key[0]), DRUG)])
        else:
            states = _states(network, {str(key[0]): int(key[1])})
        prices.update(dict.fromkeys(states, Fraction(str(cost))))
    return prices
