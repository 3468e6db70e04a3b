"""The MathML of SBML-qual function terms: logic over comparisons of levels."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from motifctl.formats.parsing.expression import connect
from motifctl.formats.parsing.levels import Ladders
from motifctl.formats.parsing.markup import Element
from motifctl.model.rule import FALSE, TRUE, RuleBuilder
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


class Threshold(NamedTuple):
    """An input of a transition: a node, and the level that its id stands for, if any."""

    node: str
    level: int | None


@dataclass
class Conditions:
    """Reads the conditions of one transition. `nodes` and `inputs` are keyed by their ids."""

    build: RuleBuilder
    ladders: Ladders
    nodes: Mapping[str, str]
    inputs: Mapping[str, Threshold]

    def literal(self, math: Element) -> int:
        """Return the literal of a `<math>` element. Cost: linear, with no recursion."""
        values: list[int] = []
        stack: list[Element | tuple[str, int]] = [math]
        while stack:
            entry = stack.pop()
            if isinstance(entry, Element):
                self._visit(entry, stack, values)
            else:
                start = len(values) - entry[1]
                values[start:] = [connect(self.build, entry[0], values[start:])]
        return values[0]

    def _visit(
        self, element: Element, stack: list[Element | tuple[str, int]], values: list[int]
    ) -> None:
        if element.tag in _LEAVES:
            values.append(self._truth(element))
            return
        if element.tag not in ("math", "apply", "semantics"):
            raise element.error(f"<{element.tag}> is not supported in a condition")
        children = [one for one in element.children if not one.tag.startswith("annotation")]
        if not children:
            raise element.error(f"this <{element.tag}> is empty")
        head, *operands = children
        if element.tag == "apply" and head.tag in RELATIONS and len(operands) > 1:
            pairs = pairwise(operands)
            values.append(self.build.all([self._compare(head.tag, *pair) for pair in pairs]))
        elif element.tag == "apply" and head.tag in _CONNECTIVES:
            if _CONNECTIVES[head.tag] not in (None, len(operands)):
                raise element.error(f"<{head.tag}> cannot take {len(operands)} operands")
            stack += [(head.tag, len(operands)), *reversed(operands)]
        elif not operands and head.tag not in RELATIONS:
            stack.append(head)  # a wrapper around one condition
        elif element.tag == "apply" and head.tag in ("ci", "csymbol"):
            raise head.error(f"{shown(head.text)} is an unknown function")
        else:
            raise head.error(f"<{head.tag}> is not supported here, or has the wrong operands")

    def _truth(self, leaf: Element) -> int:
        """Return the literal of a leaf that stands alone: a level above 0, or a threshold met."""
        if leaf.tag == "ci" and leaf.text in self.inputs and leaf.text not in self.nodes:
            node, level = self.inputs[leaf.text]
            return self._within("geq", node, 1 if level is None else level)
        value = self._value(leaf)
        return self._within("geq", value, 1) if isinstance(value, str) else int(value > 0)

    def _value(self, leaf: Element) -> str | int:
        """Return a node, or a fixed level."""
        if leaf.tag in ("true", "false"):
            return int(leaf.tag == "true")
        if leaf.tag == "cn" and not leaf.children:
            return leaf.as_level(leaf.text)
        if leaf.tag != "ci":
            inner = leaf.children[0] if leaf.children else leaf
            raise leaf.error(f"only levels can be compared, and <{inner.tag}> is not supported")
        if leaf.text in self.nodes:
            return self.nodes[leaf.text]
        if leaf.text not in self.inputs:
            hint = did_you_mean(leaf.text, self.nodes)
            raise leaf.error(f"{shown(leaf.text)} is neither a species nor an input{hint}")
        level = self.inputs[leaf.text].level
        if level is None:
            raise leaf.error(f"the input {leaf.text} has no thresholdLevel")
        return level

    def _compare(self, relation: str, first: Element, second: Element) -> int:
        left, right = self._value(first), self._value(second)
        holds = RELATIONS[relation]
        if isinstance(left, int):
            if isinstance(right, int):
                return TRUE if holds(left, right) else FALSE
            return self._among(right, [holds(left, level) for level in self._levels(right)])
        if isinstance(right, int):
            return self._within(relation, left, right)
        cases = [
            [self._within("eq", right, level), self._within(relation, left, level)]
            for level in self._levels(right)
        ]
        return self.build.any(map(self.build.all, cases))

    def _levels(self, node: str) -> range:
        return range(self.ladders.top(node) + 1)

    def _within(self, relation: str, node: str, bound: int) -> int:
        return self._among(node, [RELATIONS[relation](one, bound) for one in self._levels(node)])

    def _among(self, node: str, allowed: Sequence[bool]) -> int:
        """Return the literal of "`node` is at a level that is `allowed`"."""
        runs = [list(run) for on, run in groupby(self._levels(node), allowed.__getitem__) if on]
        return self.build.any([self.ladders.between(self.build, node, r[0], r[-1]) for r in runs])
