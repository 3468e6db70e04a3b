"""Rules that are not fully known, and their completions.

Each row of an unknown function's table is a *hidden input*: a constant that the rule reads, and
that no user sees or holds. A *completion* gives each a value, such that every arrow has the sign
and the effect that it was declared with. These are the colours of AEON (Beneš et al. 2020).
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from operator import and_
from typing import TYPE_CHECKING, NamedTuple

from motifctl.model.rule import Rule, step_literal
from motifctl.runtime.bdd import count_models, variables

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

HIDDEN = "\0"  # starts the name of each hidden input, as no node's name can


class UnknownRule(NamedTuple):
    """A `rule` over a node's regulators and some `hidden` inputs.

    Values of the hidden inputs are a completion unless they make one of the rules `invalid` true.
    """

    rule: Rule
    hidden: tuple[str, ...]
    invalid: tuple[Rule, ...]

    @property
    def outline(self) -> Rule:
        """A rule that names the same regulators, and is no input's. Its values mean nothing."""
        names = shown_regulators(self.rule)
        operands = tuple(map(step_literal, range(1, len(names) + 1)))
        return Rule(((), *names, operands), step_literal(len(names) + 1))


def shown_regulators(rule: Rule) -> list[str]:
    """Return the regulators of a rule that are no hidden inputs."""
    return [name for name in rule.regulators if not name.startswith(HIDDEN)]


def hidden_inputs(rules: Iterable[UnknownRule]) -> list[str]:
    """Return the hidden inputs of some rules, each once. Those of one function stay together."""
    return list(dict.fromkeys(name for one in rules for name in one.hidden))


def completions(
    rules: Iterable[UnknownRule], variable: Mapping[str, "BCDDFunction"], true: "BCDDFunction"
) -> "BCDDFunction":
    """Return the completions of some rules, as a function of each hidden input's `variable`."""

    def both(parts: Iterable["BCDDFunction"]) -> "BCDDFunction":
        return reduce(and_, parts, true)

    def holds(rule: Rule) -> "BCDDFunction":
        return rule.fold(variable.__getitem__, lambda term: ~term, both)

    return both(both(~holds(rule) for rule in one.invalid) for one in rules)


def count_completions(rules: Iterable[UnknownRule]) -> int:
    """Return how many completions some rules have together."""
    names = hidden_inputs(rules := list(rules))
    if not names:
        return 1
    supply = variables(len(names))
    valid = completions(rules, dict(zip(names, supply, strict=True)), supply[0].manager.true())
    return count_models(valid, len(names))
