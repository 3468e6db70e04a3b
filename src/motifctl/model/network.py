"""A Boolean network: the parsed model that every analysis starts from."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeVar

from motifctl.model.conditions import parse_target
from motifctl.model.graph import reachable
from motifctl.model.rule import Rule
from motifctl.model.space import (
    NamedHold,
    Space,
    SpaceLike,
    format_space,
    parse_value,
    quoted,
    split_items,
    split_settings,
    unquote,
)
from motifctl.model.stochastic import Stochastic
from motifctl.model.target import Start, Target, TargetLike, substituted
from motifctl.model.unknown import UnknownRule, count_completions
from motifctl.runtime.errors import InputError, did_you_mean, require_type
from motifctl.runtime.result import Update, notebook_html

T = TypeVar("T")


class Levels(NamedTuple):
    """The Boolean nodes of one multi-valued node: `nodes[k]` is on above level `k`."""

    nodes: tuple[str, ...]
    is_input: bool


class Drug(NamedTuple):
    """What a drug holds, and its cost if its table gives one."""

    targets: Space
    cost: float | None = None


@dataclass(frozen=True, repr=False)
class Network:
    """Nodes with their rules. Get one from `load` or `from_rules`; it never changes.

    `rules` is sorted by node, so no answer depends on the order of a file's lines.
    A regulator without a rule becomes an input. `notes` are the reader's remarks, and
    `caveats` are those of them that can change an answer.

    `phenotypes` are the named targets that consist of node states, and `formula_phenotypes` all
    other named targets. `perturbations` and `starts` are those that the model's file has saved.
    `held` is what `hold` and `mutate` have fixed so far, and `mutated` the part that is due to
    `mutate`, which was given the `mutants`. `former_regulators` are the nodes that the rules read
    before they were fixed. `stochastic` has the start and the rates in the model's file.
    `drugs` are named holds. A network that has some is searched and screened with them alone.
    `built_in` is the part of `held` that the model's own file has fixed.
    `unknown` has the rules that are not fully known; in `rules`, those only name their regulators.
    `update` is that of the analysis under way, which sets it from its argument of that name.
    """

    rules: Mapping[str, Rule]
    name: str = field(default="network", compare=False)
    phenotypes: Mapping[str, Space] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict, compare=False)
    levels: Mapping[str, Levels] = field(default_factory=dict)
    notes: tuple[str, ...] = field(default=(), compare=False)
    caveats: tuple[str, ...] = field(default=(), compare=False)
    formula_phenotypes: Mapping[str, Target] = field(default_factory=dict)
    perturbations: Mapping[str, Space] = field(default_factory=dict, compare=False)
    held: Space = field(default_factory=dict, compare=False)
    mutated: Space = field(default_factory=dict, compare=False)
    stochastic: Stochastic | None = field(default=None, compare=False)
    mutants: tuple[str, ...] = field(default=(), compare=False)
    former_regulators: frozenset[str] = field(default=frozenset(), compare=False)
    starts: Mapping[str, Space] = field(default_factory=dict, compare=False)
    drugs: Mapping[str, Drug] = field(default_factory=dict, compare=False)
    unknown: Mapping[str, UnknownRule] = field(default_factory=dict)
    built_in: Space = field(default_factory=dict, compare=False)
    update: Update = "asynchronous"

    def __post_init__(self) -> None:
        rules = self.rules
        if self.unknown:
            rules = {**rules, **{node: one.outline for node, one in self.unknown.items()}}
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
        return [
            (regulator, node)
            for node, rule in self.rules.items()
            if node not in self._input_set
            for regulator in sorted(rule.regulators)
        ]

    @property
    def outputs(self) -> list[str]:
        """The nodes that regulate nothing, and did not before `hold` or `mutate`, except inputs."""
        others = self._input_set | self.former_regulators | self._regulators_of(self.rules)
        return [node for node in self.rules if node not in others]

    @cached_property
    def completions(self) -> int:
        """In how many ways the `unknown` rules can be chosen."""
        return count_completions(self.unknown.values())

    @property
    def readouts(self) -> list[str]:
        """The nodes that a lab would measure: those of the phenotypes, or else the `outputs`."""
        named = {node for target in self.phenotype_targets.values() for node in target.nodes}
        return sorted(named) or self.outputs

    @property
    def is_synchronous(self) -> bool:
        """Whether all nodes are updated at once."""
        return self.update == "synchronous"

    @property
    def title(self) -> str:
        """The name, with that of the mutant if this is one."""
        return f"{self.name}, mutant {' + '.join(self.mutants)}" if self.mutants else self.name

    @cached_property
    def phenotype_targets(self) -> Mapping[str, Target]:
        """Every phenotype as a target: both `phenotypes` and `formula_phenotypes`."""
        spaces = {name: Target(dict(one), text=name) for name, one in self.phenotypes.items()}
        return {**spaces, **self.formula_phenotypes}

    def knows(self, name: str) -> bool:
        """Whether `name`, bare or in double quotes, is a node, an alias or a multi-valued node."""
        if name in self.rules:
            return True
        known = self.rules, self.aliases, self.levels
        return any(one in names for one in (name, unquote(str(name))) for names in known)

    def fresh_name(self, name: str) -> str:
        """Return `name`, with as many primes added as it takes to differ from every known name."""
        while self.knows(name):
            name += "'"
        return name

    def node(self, name: str) -> str:
        """Return the node that `name` or its alias stands for, or raise `InputError`."""
        if name in self.rules:
            return name
        for spelling in (str(name), unquote(str(name))):
            if spelling in self.rules:
                return spelling
            if spelling in self.aliases:
                return self.aliases[spelling]
            if spelling in self.levels:
                nodes = ", ".join(self.levels[spelling].nodes)
                raise InputError(f"{spelling} has several levels: use {nodes}")
        if "->" in spelling and self._splits(spelling):
            raise InputError(f"{name} is an edge, which can be held, but a node is needed here")
        raise InputError(
            f"{self.name} has no node {spelling!r}{did_you_mean(spelling, self.rules)}"
        )

    def ladder(self, name: str) -> tuple[str, ...]:
        """Return the Boolean nodes of a multi-valued node from level 1 up, or else the one node."""
        name = name if name in self.rules or name in self.levels else unquote(name)
        return self.levels[name].nodes if name in self.levels else (self.node(name),)

    def levels_of(self, node: str) -> tuple[str, ...]:
        """Return all levels of the multi-valued node that a node is one of, or else the node."""
        return self._ladders.get(node, (node,))

    def judged(self, target: Target) -> tuple[str, ...]:
        """Return the nodes whose behaviour tells whether an attractor meets a target."""
        return target.nodes if target.steady is None else self.nodes

    def edge(self, key: str) -> tuple[str, str] | None:
        """Return the regulator and the node that a key like `A->B` names, or None for a node.

        A node's own name may hold an arrow, and is never taken for an edge.
        """
        if self.knows(key) or "->" not in str(key):
            return None
        splits = self._splits(key)
        if len(splits) > 1:
            raise InputError(f'{key} can be read in two ways: quote the names, as in "A"->"B"')
        regulator, node = splits[0] if splits else map(str.strip, key.split("->", 1))
        return self.node(regulator), self.node(node)

    def edge_key(self, regulator: str, node: str) -> str:
        """Return the key of an edge in a hold: `A->B`, with quotes if that would be ambiguous."""
        key = f"{regulator}->{node}"
        if not self.knows(key) and len(self._splits(key)) <= 1:
            return key
        return f"{quoted(regulator)}->{quoted(node)}"

    def can_hold_edge(self, regulator: str, node: str) -> bool:
        """Whether this is one of `edges`, and not one between levels of a multi-valued node."""
        if node in self._input_set or regulator in self._ladders.get(node, ()):
            return False
        return regulator in self.rules[node].steps

    def is_mutated(self, key: str) -> bool:
        """Whether a node or an edge is out of reach for interventions, because of `mutate`.

        That goes for a mutated node, its other levels and the edges into it, and a mutated edge.
        """
        if not self.mutated or key in self.mutated:
            return bool(self.mutated)
        return any(one in self.mutated for one in self.levels_of(self.node_of(key)))

    def space(self, *spaces: SpaceLike) -> Space:
        """Return the checked, sorted union of spaces, each a mapping or text like `A=1,B=0`.

        The state of one level of a multi-valued node brings the states that it implies.
        """
        return self._union(spaces, self.node)

    def intervention(self, *holds: SpaceLike) -> Space:
        """Return the checked, sorted union of holds, like `space`, but with edges too.

        `A->B=0` makes the rule of B read A as 0. A hold that touches a mutation is refused.
        Text may also name drugs and saved perturbations.
        """
        union = self._union(map(self.without_names, holds), self._key)
        for key in filter(self.is_mutated, union):
            raise _mutated(key)
        return union

    def hold_name(self, text: str) -> str | None:
        """Return the drug or saved perturbation that `text` names, bare or in quotes, or None."""
        name = unquote(text.strip())
        is_state = name == text.strip() and self.knows(name.rpartition("=")[0].strip())
        return name if (name in self.drugs or name in self.perturbations) and not is_state else None

    def names_in(self, hold: object) -> list[str]:
        """Return the drugs and saved perturbations that a hold names, sorted."""
        if not isinstance(hold, str):
            return hold.names if isinstance(hold, NamedHold) else []
        items = [hold] if self.hold_name(hold) else split_items(hold)
        return sorted(set(filter(None, map(self.hold_name, items))))

    def named_hold(self, name: str) -> Space:
        """Return what a drug holds, or else a saved perturbation.

        A drug has no effect on a mutated node, nor on an edge that is fixed.
        """
        if name not in self.drugs:
            return self.perturbations[name]
        return {
            key: value
            for key, value in self.drugs[name].targets.items()
            if not self.is_mutated(key) and key in self.implied(key, value)
        }

    def without_names(self, hold: T) -> T | str:
        """Return a hold with node states in place of the drugs and perturbations that it names."""
        if not isinstance(hold, str) or not (self.drugs or self.perturbations):
            return hold
        items = []
        for item in [hold] if self.hold_name(hold) else split_items(hold):
            if name := self.hold_name(item):
                items += [
                    f"{'->'.join(map(quoted, self.edge(key) or [key]))}={value}"
                    for key, value in self.named_hold(name).items()
                ]
            elif "=" in item or self.knows(item):
                items.append(item)
            else:
                kind = "drug" if self.drugs else "saved perturbation"
                hint = did_you_mean(unquote(item), [*self.drugs, *self.perturbations])
                hint = hint or "; write node states as A=1,B=0"
                raise InputError(f"there is no {kind} {unquote(item)!r}{hint}")
        return ",".join(items)

    def implied(self, node: str, value: int) -> Space:
        """Return a node state with those it implies: lower levels on, or higher levels off.

        For an edge `A->B`, the same goes for the levels of A. If B is a multi-valued node, the
        edge leads into all its levels. Only edges that exist are returned.
        """
        if edge := self.edge(node):
            ladder = self._ladders.get(edge[1], ())
            heads = ladder if ladder[:1] == edge[1:] else edge[1:]
            pairs = [(tail, head) for tail in self.implied(edge[0], value) for head in heads]
            return {self.edge_key(*pair): value for pair in pairs if self.can_hold_edge(*pair)}
        ladder = self.levels_of(node)
        rung = ladder.index(node)
        return dict.fromkeys(ladder[: rung + 1] if value else ladder[rung:], value)

    def readings(self, hold: Mapping[str, T]) -> dict[str, dict[str, T]]:
        """Return the edges of a hold by the node that they lead into: each regulator's value."""
        readings: dict[str, dict[str, T]] = {}
        for key, value in hold.items():
            if edge := self.edge(key):
                readings.setdefault(edge[1], {})[edge[0]] = value
        return readings

    def node_of(self, key: str) -> str:
        """Return the node whose rule a hold changes: the key itself, or the head of that edge."""
        return edge[1] if (edge := self.edge(key)) else key

    def hold(self, *spaces: SpaceLike, inputs: int | None = None) -> "Network":
        """Return this network with the rules of some nodes replaced by constants.

        An edge `A->B=0` changes only the rule of B, which then reads A as 0.
        `inputs` holds every input that the spaces do not name at that value.
        """
        held = self._union(map(self.without_names, spaces), self._key)
        for key, value in held.items():
            if self.is_mutated(key) and self.mutated.get(key) != value:
                raise _mutated(key)
        if inputs is not None:
            # A node that only an edge hold has cut off from its regulators is no true input.
            cut_off = {node for key in self.held for _, node in self._splits(key)}
            free = [node for node in self.inputs if node not in cut_off]
            held = dict.fromkeys(free, parse_value("inputs", inputs)) | held
        return self._with_held(held)

    def mutate(self, *mutants: SpaceLike) -> "Network":
        """Return a mutant: as `hold`, and no later intervention may touch what is held.

        Each mutant is a space, or the name of one of `perturbations`.

        >>> from motifctl import load
        >>> load("switch").mutate("Stem=0").intervention("Stem=1")
        Traceback (most recent call last):
        motifctl.runtime.errors.InputError: Stem is fixed by a mutation, so it cannot be held
        """
        held = self._union([self._perturbation(one) for one in mutants], self._key)
        for key, value in held.items():
            if self.mutated.get(key, value) != value:
                raise InputError(f"{key} is set to both 0 and 1")
        names = [one.strip() if isinstance(one, str) else format_space(one) for one in mutants]
        return replace(
            self._with_held(held),
            mutated=dict(sorted((self.mutated | held).items())),
            mutants=tuple(filter(None, [*self.mutants, *names])),
        )

    def with_phenotypes(self, phenotypes: Mapping[str, TargetLike]) -> "Network":
        """Return this network with more named phenotypes.

        Each is any target, and may name the phenotypes before it.
        """
        require_type("phenotypes", phenotypes, Mapping, "a dict from names to targets")
        spaces, formulas = dict(self.phenotypes), dict(self.formula_phenotypes)
        known = dict(self.phenotype_targets)
        for name, text in phenotypes.items():
            known[name] = target = parse_target(self, text, known)
            if target.is_space:
                formulas.pop(name, None)
                spaces[name] = target.space
            else:
                spaces.pop(name, None)
                formulas[name] = target
        return replace(self, phenotypes=spaces, formula_phenotypes=formulas)

    def upstream(self, nodes: Iterable[str]) -> "Network":
        """Return the network of `nodes` and their ancestors, which no other node influences."""
        found = reachable(nodes, lambda node: self.rules[node].regulators)
        rules = {node: self.rules[node] for node in found}
        levels = {
            name: one._replace(nodes=kept)
            for name, one in self.levels.items()
            if (kept := tuple(node for node in one.nodes if node in rules))
        }
        return Network(
            rules,
            self.name,
            levels=levels,
            caveats=self.caveats,
            perturbations=self.perturbations,
            held=self.held,
            mutated=self.mutated,
            stochastic=self.stochastic,
            unknown={node: one for node, one in self.unknown.items() if node in rules},
            update=self.update,
        )

    def _union(self, spaces: Iterable[SpaceLike], key_of: Callable[[str], str]) -> Space:
        union: Space = {}
        for space in spaces:
            if not isinstance(space, str) and not hasattr(space, "items"):
                raise InputError(
                    f"give node states as text like 'A=1,B=0' or a dict, not {space!r}"
                )
            for name, written in split_settings(space) if isinstance(space, str) else space.items():
                named = key_of(name)
                if name in self.levels and str(written).isdecimal() and int(written) > 1:
                    ladder = ", ".join(f"{node}=1" for node in self.levels[name].nodes)
                    raise InputError(f"the levels of {name}, from 1 up, are written {ladder}")
                for key, value in self.implied(named, parse_value(name, written)).items():
                    if union.setdefault(key, value) != value:
                        why = "" if key not in self._ladders else ", as its levels imply"
                        raise InputError(f"{key} is set to both 0 and 1{why}")
        return dict(sorted(union.items()))

    def _key(self, name: str) -> str:
        """Return the key of the node or edge that `name` stands for, or raise `InputError`."""
        edge = self.edge(name)
        if edge is None:
            return self.node(name)
        (regulator, node), key = edge, self.edge_key(*edge)
        ladder = self._ladders.get(node, ())
        heads = ladder if ladder[:1] == (node,) else (node,)
        if any(self.can_hold_edge(regulator, head) for head in heads):
            return key
        if self.is_mutated(key):
            raise _mutated(key)
        if node in self._input_set:
            why = f"{node} is an input, so no edge leads into it"
        elif regulator in ladder:
            why = "the levels of a multi-valued node cannot be cut off from each other"
        elif key in self.held or node in self.held:
            why = f"{node if node in self.held else 'it'} is fixed already"
        else:
            regulators = ", ".join(sorted(self.rules[node].regulators)) or "no node"
            why = f"the rule of {node} reads {regulators}"
        raise InputError(f"there is no edge {key} to hold: {why}")

    def _splits(self, key: str) -> list[tuple[str, str]]:
        """Return each way to read `key` as two known names with an arrow between them."""
        ends = [
            (key[: at.start()].strip(), key[at.end() :].strip()) for at in re.finditer("->", key)
        ]
        return [pair for pair in ends if all(map(self.knows, pair))]

    def _with_held(self, held: Space) -> "Network":
        if not held:
            return self
        readings = self.readings(held)
        constants = {key: Rule.constant(held[key]) for key in held if not self.edge(key)}
        cut = {node: substituted(self.rules[node], read) for node, read in readings.items()}
        return replace(
            self,
            rules={**self.rules, **cut, **constants},
            unknown={
                node: one._replace(rule=substituted(one.rule, readings.get(node, {})))
                for node, one in self.unknown.items()
                if node not in constants
            },
            held=dict(sorted((self.held | held).items())),
            former_regulators=self.former_regulators | self._regulators_of([*cut, *constants]),
        )

    def _regulators_of(self, nodes: Iterable[str]) -> set[str]:
        """A multi-valued node regulates as a whole, and its levels do not regulate each other."""
        return {
            level
            for node in nodes
            for regulator in self.rules[node].regulators
            if regulator not in self._ladders.get(node, ())
            for level in self.levels_of(regulator)
        }

    def _perturbation(self, mutant: SpaceLike) -> SpaceLike:
        """Return the space of a saved perturbation if `mutant` names one, and else `mutant`."""
        if not isinstance(mutant, str):
            return mutant
        name = mutant.strip()
        if name in self.perturbations:
            return self.perturbations[name]
        if "=" in name or any(map(self.hold_name, [name, *split_items(name)])):
            return self.without_names(name)
        if self.knows(name):
            raise InputError(f"the mutant {name} needs a value: write {name}=0 or {name}=1")
        hint = (
            did_you_mean(name, [*self.perturbations, *self.drugs]) or "; give node states like A=0"
        )
        raise InputError(f"{self.name} has no saved perturbation {name!r}{hint}")

    @cached_property
    def _input_set(self) -> frozenset[str]:
        return frozenset(self.inputs)

    @cached_property
    def _ladders(self) -> dict[str, tuple[str, ...]]:
        return {node: one.nodes for one in self.levels.values() for node in one.nodes}


def _mutated(key: str) -> InputError:
    return InputError(f"{key} is fixed by a mutation, so it cannot be held")


def setting_count(network: Network, start: Start | None = None) -> int:
    """Return how many settings a start allows: values of the free inputs, with any completion.

    A multi-valued input has one value for each level.
    """
    inputs = set(network.inputs).difference(start.space if start else ())
    count = network.completions
    for ways in start.joint if start else ():
        count *= len({tuple(on for node, on in way.items() if node in inputs) for way in ways})
        inputs.difference_update(*ways)
    for ladder in network.levels.values():
        count *= len(inputs.intersection(ladder.nodes)) + 1
        inputs.difference_update(ladder.nodes)
    return count << len(inputs)


def input_settings(network: Network) -> int:
    """Return how many settings the Boolean inputs have. Each has an attractor of its own."""
    return 1 << sum(rule.copies(node) for node, rule in network.rules.items())


def read_nodes(network: Network, names: Iterable[str] | str) -> list[str]:
    """Return the checked nodes of a list, or of text like `A,B`, each once."""
    require_type("nodes", names, Iterable, "text like 'A,B', or a list")
    listed = filter(None, map(str.strip, names.split(","))) if isinstance(names, str) else names
    nodes: list[str] = []
    for name in listed:
        graded = name in network.levels and name not in network.rules
        nodes += network.levels[name].nodes if graded else [network.node(name)]
    if not nodes:
        raise InputError("the list of nodes is empty")
    return list(dict.fromkeys(nodes))
