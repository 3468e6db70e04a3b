"""Variants: versions of one model, such as cell lines, and one network that stands for them all."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from motifctl.model.network import Network
from motifctl.model.rule import Rule, RuleBuilder
from motifctl.model.space import Space

if TYPE_CHECKING:
    import pandas

_Path: TypeAlias = str | os.PathLike[str]
VariantsLike: TypeAlias = Union[_Path, Iterable[_Path], Mapping[str, Any], "pandas.DataFrame"]


@dataclass(frozen=True)
class Variant:
    """One version of a model. A hold has no effect on `mutant`, and overrides `settings`.

    A variant with rules of its own has them in `own`, where those two are applied already.
    """

    name: str
    mutant: Space = field(default_factory=dict)
    settings: Space = field(default_factory=dict)
    weight: Fraction = Fraction(1)
    own: Network | None = None

    def network(self, model: Network) -> Network:
        """Return this variant of a model."""
        if self.own is not None:
            return replace(self.own, update=model.update) if model.is_synchronous else self.own
        network = model.hold(self.settings)
        return network.mutate(self.mutant) if self.mutant else network

    def held(self, model: Network) -> Space:
        """Return all that is fixed in this variant of a model."""
        return model.held | self.settings | self.mutant if self.own is None else self.own.held

    def changes(self, model: Network, *, with_constants: bool) -> dict[str, Rule]:
        """Return the rules that differ from the model's; those of fixed nodes only if asked to."""
        fixed = self.settings | self.mutant
        if self.own is None and fixed.keys() <= model.rules.keys():
            rules = {node: Rule.constant(value) for node, value in fixed.items()}
        else:
            rules = _whole_rules(self.network(model))
        known = _whole_rules(model) if model.unknown else model.rules
        return {
            node: rule
            for node, rule in rules.items()
            if rule != known[node] and (with_constants or node not in fixed)
        }


def with_file(model: Network, variants: Sequence[Variant]) -> Network:
    """Return a network whose file has a start or rates, if the option `file` is to work.

    That is the model, unless each variant has a file of its own. Then it is the first of those.
    """
    return (variants and all(one.own for one in variants) and variants[0].own) or model


def effective(network: Network, hold: Mapping[str, Any]) -> dict[str, Any]:
    """Return the part of a hold that acts on a variant's network.

    That leaves out what is mutated there, and the edges that it lacks.
    """
    return {
        key: value
        for key, value in hold.items()
        if not network.is_mutated(key) and network.implied(key, 0)
    }


def merged(
    model: Network, variants: Sequence[Variant], *, is_released: bool
) -> tuple[Network, list[Space]]:
    """Return one network for all variants, and for each the hold that turns it into that variant.

    A node whose rule differs between variants chooses among its rules by *selectors*: added
    inputs, which are the digits of the rule's number. At 0 they give the model. A fixed node
    is also held, which puts it at its value in every start. Unless holds are ever `released`,
    that is all it needs.
    """
    changes = [one.changes(model, with_constants=is_released) for one in variants]
    numbers: dict[str, dict[Rule, int]] = {}
    known = _whole_rules(model)
    for node, rule in (pair for change in changes for pair in change.items()):
        seen = numbers.setdefault(node, {known[node]: 0})
        seen.setdefault(rule, len(seen))
    selectors = {
        node: [
            model.fresh_name(f"({node}, {digit})") for digit in range((len(seen) - 1).bit_length())
        ]
        for node, seen in numbers.items()
    }
    as_model = {name: 0 for names in selectors.values() for name in names}
    everywhere = dict(model.held)
    for one in variants:
        everywhere = dict(everywhere.items() & one.held(model).items())
    holds = []
    for one, change in zip(variants, changes, strict=True):
        fixed = one.held(model).items() - everywhere.items()
        hold = as_model | {node: value for node, value in fixed if node in model.rules}
        for node, rule in change.items():
            number = numbers[node][rule]
            hold |= {name: number >> digit & 1 for digit, name in enumerate(selectors[node])}
        holds.append(hold)
    rules = {node: _choosing(list(seen), selectors[node]) for node, seen in numbers.items()}
    network = replace(
        model,
        rules={**model.rules, **rules},
        unknown={
            node: one._replace(rule=rules.get(node, one.rule))
            for node, one in model.unknown.items()
        },
        held=everywhere | as_model,
    )
    return network, holds


def _whole_rules(network: Network) -> dict[str, Rule]:
    return {**network.rules, **{node: one.rule for node, one in network.unknown.items()}}


def _choosing(rules: Sequence[Rule], selectors: Sequence[str]) -> Rule:
    """Return the rule that is the one of `rules` whose number the selectors spell."""
    build = RuleBuilder()
    left = [build.embed(rule) for rule in rules]
    for digit in map(build.regulator, selectors):
        pairs = [left[at : at + 2] for at in range(0, len(left), 2)]
        left = [build.choice(digit, *pair[::-1]) if pair[1:] else pair[0] for pair in pairs]
    return build.rule(left[0])
