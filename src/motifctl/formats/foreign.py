"""The networks of other Python packages, read without importing those packages."""

from collections.abc import Mapping
from typing import Any, Protocol

from motifctl.formats.parsing.draft import Draft
from motifctl.formats.parsing.slips import note_slips
from motifctl.model.rule import FALSE, TRUE, Rule, RuleBuilder, negated
from motifctl.runtime.errors import InputError


class AeonNetwork(Protocol):
    """The `BooleanNetwork` of biodivine_aeon."""

    def to_aeon(self) -> str: ...
    def variable_names(self) -> list[str]: ...


def is_a(value: object, package: str, name: str) -> bool:
    """Whether `value` is an instance of the class called `name` in `package`."""
    return any(
        one.__name__ == name and one.__module__.partition(".")[0] == package
        for one in type(value).__mro__
    )


def read_aeon_network(network: AeonNetwork) -> Draft:
    """Read AEON's network. Its text leaves out the nodes that have neither rule nor arrow."""
    from motifctl.formats import aeon

    try:
        draft = aeon.read(network.to_aeon())
    except InputError as error:
        raise InputError(error.cause) from None  # the caller has never seen those lines
    for node in network.variable_names():
        draft.rules.setdefault(node, Rule.identity(node))
    note_slips(draft)
    return draft


def rule_of_expression(expression: Any) -> Rule:
    """Return the rule of an expression of boolean.py, which is what minibn and mpbn hold."""
    build = RuleBuilder()
    parts = [expression]
    for part in parts:
        parts += part.args
    literals: dict[int, int] = {}
    for part in reversed(parts):
        literals[id(part)] = _literal(build, part, [literals[id(one)] for one in part.args])
    return build.rule(literals[id(expression)])


def refuse_levels(rules: Mapping[str, object]) -> None:
    """Raise `InputError` for minibn's multi-valued network, which does not state top levels."""
    if is_a(rules, "colomoto", "MultiValuedNetwork"):
        raise InputError("save a multi-valued minibn network as SBML-qual, and give that file")


def _literal(build: RuleBuilder, part: Any, operands: list[int]) -> int:
    if is_a(part, "boolean", "Symbol"):
        return build.regulator(str(part.obj))
    if is_a(part, "boolean", "BaseElement"):
        return TRUE if part else FALSE
    if is_a(part, "boolean", "NOT"):
        return negated(operands[0])
    if is_a(part, "boolean", "AND"):
        return build.all(operands)
    if is_a(part, "boolean", "OR"):
        return build.any(operands)
    raise InputError(f"{type(part).__name__} is an unknown function")
