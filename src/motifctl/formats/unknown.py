"""Unknown rules: from the arrows of an .aeon file, or by forgetting the rules of any model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

from motifctl.formats.parsing.idle import idle_regulators
from motifctl.formats.parsing.logic import signs
from motifctl.model.network import Network, read_nodes
from motifctl.model.rule import FALSE, TRUE, Rule, RuleBuilder, negated
from motifctl.model.target import Target
from motifctl.model.unknown import HIDDEN, UnknownRule, shown_regulators
from motifctl.runtime.errors import InputError, require_type

MOST_ARGUMENTS = 5  # with 6, the decision diagram of the completions can have 2^32 nodes
MOST_REGULATORS = 10  # of a rule that calls an unknown function: all their states are gone through

_Row = tuple[int, ...]


class Arrow(NamedTuple):
    """What is known of a regulator: its `sign`, or 0 for none, and if it must have an effect."""

    sign: int
    has_effect: bool = True


def forget_rules(network: Network, nodes: str | Iterable[str]) -> Network:
    """Return a network in which the rules of some nodes are unknown, as `--unknown` does.

    Each keeps those of its regulators that have an effect, with their signs if they have one.
    Control must then work whichever such rules the nodes have.

    >>> from motifctl import from_rules, network_info
    >>> network_info(forget_rules(from_rules({"y": "a & !b"}), "y")).completions
    2
    """
    require_type("the network", network, Network, "a Network, as load gives")
    unknown = dict(network.unknown)
    graded = {node for one in network.levels.values() for node in one.nodes}
    for node in read_nodes(network, nodes):
        if node in network.inputs or node in graded or node in network.held:
            kind = "multi-valued" if node in graded else "fixed" if node in network.held else ""
            raise InputError(f"{node} is {kind or 'an input'}, so its rule cannot be unknown")
        if node not in unknown:
            arrows = {name: Arrow(sign) for name, sign in _effective(network.rules[node]).items()}
            unknown[node] = any_rule(node, arrows)
    return replace(network, unknown=dict(sorted(unknown.items())))


def any_rule(node: str, arrows: Mapping[str, Arrow]) -> UnknownRule:
    """Return the rule of a node of which only the arrows are known.

    It is a disjunction of terms, each of which a hidden input switches on. A term has every
    regulator without a sign, and some of the others with their signs, so the rule has no other
    sign than was declared. In a completion no term contains another: each function occurs once.
    """
    _check_arguments(f"the unknown rule of {node}", "regulators", len(arrows))
    names, build = list(arrows), RuleBuilder()
    literals = [negated(build.regulator(name), arrows[name].sign < 0) for name in names]
    signed = [bool(arrows[name].sign) for name in names]
    hidden = {row: _hidden(f"${node}", row) for row in product((0, 1), repeat=len(names))}

    def term(row: _Row) -> int:
        parts = zip(literals, row, signed, strict=True)
        kept = [negated(one, not on) for one, on, has_sign in parts if on or not has_sign]
        return build.all([build.regulator(hidden[row]), *kept])

    def contains(large: _Row, small: _Row) -> bool:
        parts = zip(large, small, signed, strict=True)
        return all(high >= low if has_sign else high == low for high, low, has_sign in parts)

    rule = build.rule(build.any(map(term, hidden)))
    invalid = [
        Target({hidden[small]: 1, hidden[large]: 1}).rule
        for small, large in combinations(hidden, 2)
        if contains(large, small)
    ]
    for place, name in enumerate(names):
        if arrows[name].has_effect and signed[place]:
            invalid.append(Target({hidden[row]: 0 for row in hidden if row[place]}).rule)
        elif arrows[name].has_effect:
            invalid += _against_arrows(rule, {name: arrows[name]})
    return UnknownRule(rule, tuple(hidden.values()), tuple(invalid))


class Functions:
    """The unknown functions of one model. A function is the same wherever it is called."""

    def __init__(self) -> None:
        self._hidden: dict[str, list[str]] = {}

    def call(self, build: RuleBuilder, name: str, arguments: Sequence[int]) -> int:
        """Return the literal of a function's value, in a rule that is being built."""
        _check_arguments(f"the unknown function {name}", "arguments", len(arguments))
        rows = list(product((0, 1), repeat=len(arguments)))
        hidden = self._hidden.setdefault(name, [_hidden(name, row) for row in rows])
        if len(hidden) != len(rows):
            raise InputError(f"{name} has another number of arguments elsewhere")
        return build.any(
            build.all([build.regulator(one), *map(negated, arguments, [not on for on in row])])
            for one, row in zip(hidden, rows, strict=True)
        )

    def unknown_rule(self, rule: Rule, arrows: Mapping[str, Arrow]) -> UnknownRule:
        """Return a rule that calls some of the functions, with what its `arrows` ask of them."""
        if (count := len(shown_regulators(rule))) > MOST_REGULATORS:
            cause = f"a rule with an unknown function may have {MOST_REGULATORS} regulators"
            raise InputError(f"{cause}, and this one has {count}")
        called = [some for some in self._hidden.values() if set(some) & set(rule.regulators)]
        hidden = tuple(one for some in called for one in some)
        return UnknownRule(rule, hidden, tuple(dict.fromkeys(_against_arrows(rule, arrows))))


def _against_arrows(rule: Rule, arrows: Mapping[str, Arrow]) -> list[Rule]:
    """Return the conditions on the hidden inputs under which a rule breaks one of some arrows."""
    names, build = shown_regulators(rule), RuleBuilder()

    def reader(state: Mapping[str, int]) -> Callable[[str], int]:
        return lambda name: (FALSE, TRUE)[state[name]] if name in state else build.regulator(name)

    value = {
        row: build.embed(rule, reader(dict(zip(names, row, strict=True))))
        for row in product((0, 1), repeat=len(names))
    }
    found = []
    for name, (sign, has_effect) in arrows.items():
        flips = [
            (value[row], value[(*row[:place], 1, *row[place + 1 :])])
            for place in range(len(names))
            if names[place] == name
            for row in value
            if not row[place]
        ]
        if sign:
            found += [build.all([negated(a, sign < 0), negated(b, sign > 0)]) for a, b in flips]
        if has_effect:
            found.append(build.all(negated(build.xor(*pair)) for pair in flips))
    return [build.pruned_rule(one) for one in dict.fromkeys(found) if one != FALSE]


def _effective(rule: Rule) -> dict[str, int]:
    idle = idle_regulators(rule)
    return {name: sign for name, sign in signs(rule).items() if name not in idle}


def _hidden(function: str, row: _Row) -> str:
    return f"{HIDDEN}{function}({''.join(map(str, row))})"


def _check_arguments(what: str, kind: str, count: int) -> None:
    if count > MOST_ARGUMENTS:
        raise InputError(f"{what} has {count} {kind}, and the limit is {MOST_ARGUMENTS}")
