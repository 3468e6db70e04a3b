"""Rules and targets as the text of a certificate, and whether such a text means a given rule."""

import re

from motifctl.control.certificates import checker
from motifctl.formats.parsing.expression import SYMBOLS, format_rule, spell
from motifctl.formats.parsing.logic import may_hold
from motifctl.model.network import Network
from motifctl.model.rule import Rule, RuleBuilder, negated
from motifctl.model.space import quoted
from motifctl.model.target import Target, state_literal
from motifctl.runtime.budget import Budget
from motifctl.runtime.errors import InputError

_BARE = re.compile(r"(?!(?:true|false|and|or|not)\Z)[a-z_]\w*", re.ASCII | re.IGNORECASE)


class WrittenRules:
    """The `texts` of a network's rules, and the `formulas` that the checker reads in them.

    `numbers` has the checker's number for each node. Raises `InputError` if it refuses a rule.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.texts = {node: _text(rule) for node, rule in network.rules.items()}
        self.numbers = checker.numbered(self.texts)
        self.formulas = {}
        for node, text in self.texts.items():
            try:
                self.formulas[self.numbers[node]] = checker.parse(text, self.numbers, "|&")
            except checker.Refused as refusal:
                raise InputError(
                    f"a certificate cannot hold the rule of {node}: {refusal}"
                ) from None


def target_text(target: Target) -> str:
    """Return a target in node states, like `A=1, B=0 | C=1`."""
    conditions = [_state(*state) for state in target.space.items()]
    conditions += [] if target.formula is None else [spell(target.formula, SYMBOLS, _state)]
    return ", ".join(conditions) or "1"


def first_other_rule(network: Network, texts: dict[str, str], budget: Budget) -> str | None:
    """Return a node whose text is not shown to mean its rule. The checker must accept the texts."""
    numbers = checker.numbered(texts)
    names = list(numbers)

    def literal(build: RuleBuilder, formula: checker.Formula) -> int:
        terms = [state_literal(build, names[abs(one) - 1], one > 0) for one in formula.literals]
        terms += [literal(build, part) for part in formula.parts]
        return negated(build.any(terms), formula.negated)

    for node, rule in network.rules.items():
        if texts[node] != _text(rule):
            budget.check()
            build = RuleBuilder()
            theirs = literal(build, checker.parse(texts[node], numbers, "|&"))
            if may_hold(build.rule(build.xor(theirs, build.embed(rule)))):
                return node
    return None


def _text(rule: Rule) -> str:
    return format_rule(rule, name=_name)


def _name(node: str) -> str:
    return node if _BARE.fullmatch(node) else quoted(node)


def _state(node: str, value: int) -> str:
    return f"{_name(node)}={value}"
