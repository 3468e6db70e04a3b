"""The MathML of SBML-qual function terms: logic over comparisons of levels."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

from motifctl.formats.parsing.expression import connect
from motifctl.formats.parsing.levels import Ladders
from motifctl.formats.parsing.logic import may_hold
from motifctl.formats.parsing.markup import Element
from motifctl.model.rule import FALSE, TRUE, RuleBuilder, negated
from motifctl.model.syntax import shown
from motifctl.runtime.errors import did_you_mean

RELATIONS = {
    "eq": operator.eq,
    "neq": operator.ne,
    "lt": operator.lt,
    "leq": operator.le,
    "gt": operator.gt,
    "geq": operator.ge,
}
_CONNECTIVES = {"and": None, "or": None, "xor": None, "not": 1, "implies": 2}  # with their arity
_LEAVES = frozenset({"ci", "cn", "true", "false"})


class NamedLevel(NamedTuple):
    """What the id of a transition's input or output stands for: a level, if it states one."""

    id: str
    level: int | None
    source: str | None  # the node of an input


Cases: TypeAlias = dict[int, int]
"""Each level that an expression can have, with the literal of when it does."""

# The value of an expression: a condition's literal, a node's name, an id, or some cases.
_Value: TypeAlias = int | str | NamedLevel | Cases


class _Operation(NamedTuple):
    tag: str
    arity: int


@dataclass
class Conditions:
    """Reads the conditions of the transitions of one node. The mappings are keyed by id.

    Afterwards, `levelless` holds the ids that were compared but state no level, and
    `is_undefined` says whether a `<piecewise>` can be left without a value.
    """

    build: RuleBuilder
    ladders: Ladders
    nodes: Mapping[str, str]
    named_levels: Mapping[str, NamedLevel]
    levelless: list[str] = field(default_factory=list)
    is_undefined: bool = False

    def literal(self, math: Element) -> int:
        """Return the literal of a `<math>` element. Cost: linear, with no recursion."""
        values: list[_Value] = []
        stack: list[Element | _Operation] = [math]
        while stack:
            entry = stack.pop()
            self.ladders.allowance.spend(1)  # a transition is read again for each of its outputs
            if isinstance(entry, _Operation):
                start = len(values) - entry.arity
                values[start:] = [self._apply(entry.tag, values[start:])]
            elif entry.tag in _LEAVES:
                values.append(self._leaf(entry))
            else:
                stack += _unfolded(entry)
        return self._truth(values[0])

    def _leaf(self, leaf: Element) -> _Value:
        if leaf.tag in ("true", "false"):
            return TRUE if leaf.tag == "true" else FALSE
        if leaf.children:
            raise leaf.error(f"<{leaf.children[0].tag}> is not supported: levels are whole numbers")
        if leaf.tag == "cn":
            return {leaf.as_level(leaf.text): TRUE}
        if leaf.text in self.nodes:
            return self.nodes[leaf.text]
        if leaf.text not in self.named_levels:
            hint = did_you_mean(leaf.text, self.nodes)
            raise leaf.error(f"{shown(leaf.text)} is neither a species nor an input{hint}")
        return self.named_levels[leaf.text]

    def _apply(self, tag: str, operands: list[_Value]) -> _Value:
        if tag in RELATIONS:
            return self.build.all([self._compare(tag, *pair) for pair in pairwise(operands)])
        if tag == "piecewise":
            return self._piecewise(operands)
        return connect(self.build, tag, list(map(self._truth, operands)))

    def _truth(self, value: _Value) -> int:
        """Return a value as a condition: a level above 0, or an input's threshold that is met."""
        if isinstance(value, int):
            return value
        if isinstance(value, NamedLevel) and value.source is not None:
            return self._within("geq", value.source, 1 if value.level is None else value.level)
        return self._compare("geq", value, {1: TRUE})

    def _cases(self, value: _Value) -> Cases:
        if isinstance(value, dict):
            return value
        if isinstance(value, int):
            return {0: negated(value), 1: value}
        if isinstance(value, str):
            return {level: self._within("eq", value, level) for level in self._levels(value)}
        if value.level is None:
            self.levelless.append(value.id)
        return {1 if value.level is None else value.level: TRUE}

    def _piecewise(self, operands: Sequence[_Value]) -> Cases:
        """Return the value of the first piece that holds. Operands are value, condition, ..."""
        build, unmatched = self.build, TRUE
        whens: dict[int, list[int]] = {}
        conditions = [*map(self._truth, operands[1::2]), TRUE]  # the last is for <otherwise>
        for value, condition in zip(operands[::2], conditions, strict=False):
            cases = self._cases(value)
            self.ladders.allowance.spend(3 * len(cases))
            for level, when in cases.items():
                whens.setdefault(level, []).append(build.all([unmatched, condition, when]))
            unmatched = build.all([unmatched, negated(condition)])
        if unmatched != FALSE:
            self.ladders.allowance.spend(len(build.steps))
            self.is_undefined |= may_hold(build.rule(unmatched))
            whens.setdefault(0, []).append(unmatched)
        return {level: build.any(literals) for level, literals in whens.items()}

    def _compare(self, relation: str, left: _Value, right: _Value) -> int:
        build, holds = self.build, RELATIONS[relation]
        if isinstance(right, str) and not isinstance(left, str):
            return build.any(
                build.all([when, self._among(right, [holds(at, x) for x in self._levels(right)])])
                for at, when in self._cases(left).items()
            )
        bounds = self._cases(right)
        if isinstance(left, str):
            return build.any(
                build.all([when, self._within(relation, left, at)]) for at, when in bounds.items()
            )
        cases = self._cases(left)
        self.ladders.allowance.spend(len(cases) * len(bounds))
        return build.any(
            build.all([first, second])
            for level, first in cases.items()
            for bound, second in bounds.items()
            if holds(level, bound)
        )

    def _levels(self, node: str) -> range:
        return range(self.ladders.top(node) + 1)

    def _within(self, relation: str, node: str, bound: int) -> int:
        return self._among(node, [RELATIONS[relation](one, bound) for one in self._levels(node)])

    def _among(self, node: str, allowed: Sequence[bool]) -> int:
        """Return the literal of "`node` is at a level that is `allowed`"."""
        runs = [list(run) for on, run in groupby(self._levels(node), allowed.__getitem__) if on]
        return self.build.any([self.ladders.between(self.build, node, r[0], r[-1]) for r in runs])


def _content(element: Element) -> list[Element]:
    return [one for one in element.children if not one.tag.startswith("annotation")]


def _unfolded(element: Element) -> Iterable[Element | _Operation]:
    """Return an element's operation and then its operands, last first, as a stack takes them."""
    if element.tag not in ("math", "apply", "semantics", "piecewise"):
        raise element.error(f"<{element.tag}> is not supported in a condition")
    if not (children := _content(element)):
        raise element.error(f"this <{element.tag}> is empty")
    if element.tag == "piecewise":
        pieces = _pieces(children)
        return [_Operation("piecewise", len(pieces)), *reversed(pieces)]
    head, *operands = children
    if element.tag == "apply" and (
        head.tag in _CONNECTIVES or (head.tag in RELATIONS and len(operands) > 1)
    ):
        if _CONNECTIVES.get(head.tag) not in (None, len(operands)):
            raise element.error(f"<{head.tag}> cannot take {len(operands)} operands")
        return [_Operation(head.tag, len(operands)), *reversed(operands)]
    if not operands and head.tag not in RELATIONS:
        return [head]  # a wrapper around one expression
    if element.tag == "apply" and head.tag in ("ci", "csymbol"):
        raise head.error(f"{shown(head.text)} is an unknown function")
    raise head.error(f"<{head.tag}> is not supported here, or has the wrong operands")


def _pieces(children: Sequence[Element]) -> list[Element]:
    """Return the value and the condition of each `<piece>`, and then the value of `<otherwise>`."""
    parts: list[Element] = []
    for child in sorted(children, key=lambda one: one.tag == "otherwise"):
        inside = _content(child)
        if len(parts) % 2 or (child.tag, len(inside)) not in (("piece", 2), ("otherwise", 1)):
            raise child.error(
                "<piecewise> holds pieces of a value and a condition, and at most one <otherwise>"
            )
        parts += inside
    return parts
