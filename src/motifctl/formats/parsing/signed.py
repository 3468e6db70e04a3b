"""Rules from signed edges, which edge lists and graphs have in place of rules."""

import re
from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

from motifctl.formats.parsing.logic import tidy
from motifctl.model.rule import Rule, RuleBuilder, negated
from motifctl.runtime.errors import InputError

Logic: TypeAlias = Literal["and", "or", "veto"]

_POSITIVE = """1 +1 1.0 + -> --> ->? → positive activate activates activating activation activator
    stimulate stimulates stimulation stimulatory promote promotes induce induces induction
    enhances increase increases up-regulates upregulates up-regulation upregulation"""
_NEGATIVE = """-1 -1.0 - -| --| -|? ⊣ negative inhibit inhibits inhibiting inhibition inhibitor
    inhibitory repress represses repression repressor suppress suppresses suppression blocks
    inactivates inactivation deactivates decrease decreases down-regulates downregulates
    down-regulation downregulation"""
# What may follow the word for a sign, as in SIGNOR. Not any word may: "inhibits degradation".
_OBJECT = r"(?<=[a-z]) (?:activity|expression|quantity(?: by \w+)?)$"

SIGNS = dict.fromkeys(_POSITIVE.split(), 1) | dict.fromkeys(_NEGATIVE.split(), -1)


def sign_of(word: object) -> int | None:
    """Return 1 or -1 for any spelling of a sign, and None for anything else."""
    spelling = str(word).strip().lower()
    if spelling in SIGNS:
        return SIGNS[spelling]
    spelling = re.sub(_OBJECT, "", re.sub("[\N{HYPHEN}-\N{EM DASH}\N{MINUS SIGN}]", "-", spelling))
    return SIGNS.get(re.sub(r"(?<=1)(?:[.,]0*)?(?:e[-+]?0+)?$", "", spelling, count=1))


def check_logic(logic: object) -> None:
    """Raise `InputError` unless `logic` is one of the three, or None."""
    if logic is not None and logic not in get_args(Logic):
        raise InputError(f"logic is 'and', 'or' or 'veto', not {logic!r}")


def signed_rule(build: RuleBuilder, regulators: Sequence[tuple[int, int]], logic: Logic) -> Rule:
    """Return a node's rule, given the literal and the sign of each regulator. It is true if:

    - "and": every activator is on and every inhibitor is off;
    - "or": some activator is on or some inhibitor is off;
    - "veto": no inhibitor is on and, if there are activators, one of them is.
    """
    activators = [literal for literal, sign in regulators if sign > 0]
    silent_inhibitors = [negated(literal) for literal, sign in regulators if sign < 0]
    if logic == "veto" and activators:
        activators = [build.any(activators)]
    rule = build.rule((build.any if logic == "or" else build.all)(activators + silent_inhibitors))
    return tidy(rule, rule.regulators)
