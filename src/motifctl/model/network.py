"""A Boolean network: the parsed model that every analysis starts from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from motifctl.model.rule import Rule
from motifctl.model.space import Space, SpaceLike, parse_value, split_settings
from motifctl.runtime.errors import InputError, did_you_mean
from motifctl.runtime.result import notebook_html


class Levels(NamedTuple):
    """The Boolean nodes of one multi-valued node: `nodes[k]` is on above level `k`."""

    nodes: tuple[str, ...]
    is_input: bool


@dataclass(frozen=True, repr=False)
class Network:
    """Nodes with their rules. Get one from `load` or `from_rules`; it never changes.

    `rules` is sorted by node, so no answer depends on the order of a file's lines.
    A regulator without a rule becomes an input. `notes` are the reader's remarks.
    """

    rules: Mapping[str, Rule]
    name: str = field(default="network", compare=False)
    phenotypes: Mapping[str, Space] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict, compare=False)
    levels: Mapping[str, Levels] = field(default_factory=dict)
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        rules = self.rules
        steps = set(chain.from_iterable([rule.steps for rule in rules.values()]))
        inputs = [step for step in steps.difference(rules) if isinstance(step, str)]
        whole = {node: rules.get(node) or Rule.identity(node) for node in sorted([*rules, *inputs])}
        object.__setattr__(self, "rules", whole)

    def __repr__(self) -> str:
        return f"<Network {self.name}: {len(self.rules)} nodes>"

    def _repr_html_(self) -> str:
        """What a Jupyter notebook shows."""
        return notebook_html(self)

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """All node names, sorted."""
        return tuple(self.rules)

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The position of each node in `nodes`."""
        return {node: position for position, node in enumerate(self.rules)}

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The nodes that keep whatever value they have."""
        graded = {node for one in self.levels.values() if one.is_input for node in one.nodes}
        return tuple(
            node
            for node, rule in self.rules.items()
            if rule.copies(node) or (node in graded and rule.value is None)
        )

    @property
    def constants(self) -> Space:
        """The nodes whose rule is plainly constant, with their values."""
        return {node: rule.value for node, rule in self.rules.items() if rule.value is not None}

    @property
    def edges(self) -> list[tuple[str, str]]:
        """Each (regulator, node) that the rules name. Inputs have no regulators."""
        inputs = set(self.inputs)
        return [
            (regulator, node)
            for node, rule in self.rules.items()
            if node not in inputs
            for regulator in sorted(rule.regulators)
        ]

    def node(self, name: str) -> str:
        """Return the node that `name` or its alias stands for, or raise `InputError`."""
        if name in self.rules:
            return name
        if name in self.aliases:
            return self.aliases[name]
        if name in self.levels:
            raise InputError(f"{name} has several levels: use {', '.join(self.levels[name].nodes)}")
        raise InputError(f"{self.name} has no node {name!r}{did_you_mean(name, self.rules)}")

    def space(self, *spaces: SpaceLike) -> Space:
        """Return the checked, sorted union of spaces, each a mapping or text like `A=1,B=0`.

        The state of one level of a multi-valued node brings the states that it implies.
        """
        union: Space = {}
        for space in spaces:
            for name, written in split_settings(space) if isinstance(space, str) else space.items():
                named = self.node(name)
                if name in self.levels and str(written).isdecimal() and int(written) > 1:
                    ladder = ", ".join(f"{node}=1" for node in self.levels[name].nodes)
                    raise InputError(f"the levels of {name}, from 1 up, are written {ladder}")
                for node, value in self.implied(named, parse_value(name, written)).items():
                    if union.setdefault(node, value) != value:
                        why = "" if node not in self._ladders else ", as its levels imply"
                        raise InputError(f"{node} is set to both 0 and 1{why}")
        return dict(sorted(union.items()))

    def implied(self, node: str, value: int) -> Space:
        """Return a node state with those it implies: lower levels on, or higher levels off."""
        ladder = self._ladders.get(node, (node,))
        rung = ladder.index(node)
        return dict.fromkeys(ladder[: rung + 1] if value else ladder[rung:], value)

    def hold(self, *spaces: SpaceLike, inputs: int | None = None) -> "Network":
        """Return this network with the rules of some nodes replaced by constants.

        `inputs` holds every input that the spaces do not name at that value.
        """
        held = self.space(*spaces)
        if inputs is not None:
            held = dict.fromkeys(self.inputs, parse_value("inputs", inputs)) | held
        if not held:
            return self
        constants = {node: Rule.constant(value) for node, value in held.items()}
        return replace(self, rules={**self.rules, **constants})

    def with_phenotypes(self, phenotypes: Mapping[str, SpaceLike]) -> "Network":
        """Return this network with more named phenotypes."""
        named = {name: self.space(space) for name, space in phenotypes.items()}
        return replace(self, phenotypes={**self.phenotypes, **named})

    def upstream(self, nodes: Iterable[str]) -> "Network":
        """Return the network of `nodes` and their ancestors, which no other node influences."""
        found = list(dict.fromkeys(nodes))
        rules = {node: self.rules[node] for node in found}
        for node in found:
            for regulator in rules[node].regulators:
                if regulator not in rules:
                    rules[regulator] = self.rules[regulator]
                    found.append(regulator)
        levels = {
            name: one._replace(nodes=kept)
            for name, one in self.levels.items()
            if (kept := tuple(node for node in one.nodes if node in rules))
        }
        return Network(rules, self.name, levels=levels)

    @cached_property
    def _ladders(self) -> dict[str, tuple[str, ...]]:
        return {node: one.nodes for one in self.levels.values() for node in one.nodes}


def input_settings(network: Network) -> int:
    """Return how many settings the Boolean inputs have. Each has an attractor of its own."""
    return 1 << sum(rule.copies(node) for node, rule in network.rules.items())
