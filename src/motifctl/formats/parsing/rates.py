"""MaBoSS expressions, evaluated far enough to tell in which states a rate is not zero.

The value of an expression is a set of *cases*: each number that it can take, with the literal
of the states in which it does.

A parameter such as `$k` may have no value. Where it only scales a rate, it is assumed to be
positive. Where the outcome depends on it, as in `$k ? A : B`, it is a *switch*, and becomes an
input node.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias, cast

from motifctl.formats.parsing.expression import connect
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.names import fresh, identifier
from motifctl.formats.parsing.plain import CONSTANTS
from motifctl.model.rule import FALSE, TRUE, RuleBuilder, negated
from motifctl.model.syntax import ExpressionError, Term

_COMPARISONS = frozenset({"eq", "ne", "lt", "le", "gt", "ge"})
_MAX_CASES = 200


class Positive(NamedTuple):
    """An unknown number above zero: a parameter itself, or something made from it."""

    parameter: str
    is_whole: bool = True


Number: TypeAlias = float | Positive
Cases: TypeAlias = dict[Number, int]


@dataclass
class Parameters:
    """The known values of a model's parameters, and the inputs that stand in for others.

    `taken` holds the names of nodes, `switches` the input for each test, and `valueless` the
    parameters that were met and have no value.
    """

    taken: set[str]
    values: Mapping[str, float]
    allowance: Allowance
    switches: dict[str, str] = field(default_factory=dict)
    valueless: dict[str, None] = field(default_factory=dict)

    def switch(self, test: str, name: str) -> str:
        """Return the input node that says whether `test` holds."""
        if test not in self.switches:
            self.switches[test] = fresh(identifier(name), self.taken)
        return self.switches[test]


class Evaluator:
    """Evaluates the expressions of one node. `variables` holds its `@name`s."""

    def __init__(self, parameters: Parameters) -> None:
        self.build = RuleBuilder()
        self.variables: dict[str, Cases] = {}
        self._parameters = parameters

    def cases(self, terms: Sequence[Term]) -> Cases:
        """Return the value of an expression in postfix order."""
        stack: list[Cases] = []
        for term in terms:
            start = len(stack) - term.arity
            value = self._operation(term, stack[start:]) if term.arity else self._operand(term)
            stack[start:] = [value]
        return stack[0]

    def truth(self, value: Cases, at: int) -> int:
        """Return the literal of a value that is used as a condition."""
        return self.non_zero(self._known(value, at))

    def non_zero(self, value: Cases) -> int:
        """Return the literal of "this value is not 0"."""
        return negated(value.get(0.0, FALSE))

    def _operand(self, term: Term) -> Cases:
        text, parameters = term.text, self._parameters
        if text.startswith("@"):
            return self.variables[text[1:]]
        if text in parameters.values:
            return {parameters.values[text]: TRUE}
        if text in parameters.switches:
            return boolean(self.build.regulator(parameters.switches[text]))
        if text.startswith("$"):
            parameters.valueless[text] = None
            return {Positive(text): TRUE}
        if text.startswith('"'):
            raise ExpressionError("a text cannot be part of a rule", term.offset)
        if text.lower() in CONSTANTS:
            return boolean(CONSTANTS[text.lower()])
        if text[0] in "0123456789." and text not in parameters.taken:
            try:
                return {float(text): TRUE}
            except ValueError:
                raise ExpressionError(
                    f"{text} is neither a number nor a node", term.offset
                ) from None
        return boolean(self.build.regulator(text))

    def _operation(self, term: Term, operands: list[Cases]) -> Cases:
        name, build = term.operation, self.build
        if name in ("and", "or", "xor", "not"):
            return boolean(connect(build, name, [self.truth(one, term.offset) for one in operands]))
        if name == "if":
            test = self.truth(operands[0], term.offset)
            return self._gather(
                (number, build.all([branch, when]))
                for branch, value in ((test, operands[1]), (negated(test), operands[2]))
                for number, when in value.items()
            )
        if name == "call":
            if term.arity > 2:
                raise ExpressionError(f"{term.text}() takes a value and a base", term.offset)
            base: Cases = operands[1] if term.arity == 2 else {math.e: TRUE}
            name, operands = term.text.lower(), [operands[0], base]
        if name in ("plus", "minus"):
            name, operands = "add" if name == "plus" else "sub", [{0.0: TRUE}, *operands]
        if name in _COMPARISONS and (literal := self._test(term, operands)) is not None:
            return boolean(literal)
        if name == "sub" or name in _COMPARISONS:
            operands = [self._known(one, term.offset) for one in operands]
        if len(operands[0]) * len(operands[1]) > _MAX_CASES:
            raise ExpressionError("this rate can take too many values", term.offset)
        return self._gather(
            (_calculate(name, left, right, term.offset), build.all([first, second]))
            for left, first in operands[0].items()
            for right, second in operands[1].items()
        )

    def _test(self, term: Term, operands: list[Cases]) -> int | None:
        """Return the input that stands for a test like `$dose < 10`, if this is one."""
        words = []
        for number, *others in operands:
            if others or (isinstance(number, Positive) and not number.is_whole):
                return None
            words.append(number.parameter if isinstance(number, Positive) else f"{number:g}")
        if not any(word.startswith("$") for word in words):
            return None
        test, name = f" {term.text} ".join(words), f"_{term.operation}_".join(words)
        return self.build.regulator(self._parameters.switch(test, name))

    def _known(self, value: Cases, at: int) -> Cases:
        """Return a value with each unknown parameter in it made a switch."""
        cases: list[tuple[Number, int]] = []
        for number, when in value.items():
            if not isinstance(number, Positive):
                cases.append((number, when))
            elif number.is_whole:
                on = self.build.regulator(
                    self._parameters.switch(number.parameter, number.parameter)
                )
                cases += [
                    (1.0, self.build.all([when, on])),
                    (0.0, self.build.all([when, negated(on)])),
                ]
            else:
                raise _needs_value(number, at)
        return self._gather(cases)

    def _gather(self, cases: Iterable[tuple[Number, int]]) -> Cases:
        grouped: dict[Number, list[int]] = {}
        for number, when in cases:
            self._parameters.allowance.spend(1)
            if when != FALSE:
                grouped.setdefault(number, []).append(when)
        if len(grouped) > _MAX_CASES:
            raise ExpressionError("this rate can take too many values")
        if len(grouped) == 1:  # the cases cover all states
            return dict.fromkeys(grouped, TRUE)
        return {number: self.build.any(whens) for number, whens in grouped.items()}


def boolean(literal: int) -> Cases:
    """Return the value that is 1 where `literal` holds, and 0 elsewhere."""
    return {
        value: when for value, when in ((1.0, literal), (0.0, negated(literal))) if when != FALSE
    }


def _calculate(name: str, left: Number, right: Number, at: int) -> Number:
    if name in ("mul", "truediv") and (left == 0 or right == 0):
        return math.inf if name == "truediv" and left != 0 else 0.0
    unknown = [one for one in (left, right) if isinstance(one, Positive)]
    if name in ("log", "exp") and not unknown:
        return _with_base(name, cast(float, left), cast(float, right), at)
    if name == "exp" and (isinstance(right, Positive) or right > 0):
        return Positive(unknown[0].parameter, is_whole=False)
    if unknown:
        if name in ("log", "exp") or any(
            not isinstance(one, Positive) and one < 0 for one in (left, right)
        ):
            raise _needs_value(unknown[0], at)
        return Positive(unknown[0].parameter, is_whole=False)
    function: Callable[[Number, Number], float] = getattr(operator, name)
    if math.isnan(result := float(function(left, right))):
        raise ExpressionError("this has no value", at)
    return result


def _with_base(function: str, value: float, base: float, at: int) -> float:
    """Return `log(value, base)`, or `exp(value, base)`, which is `base` to the power of `value`."""
    try:
        if function == "log":
            result = (math.log(value) if value else -math.inf) / math.log(base)
        else:
            result = math.exp(value * math.log(base))
    except OverflowError:
        return math.inf
    except (ValueError, ZeroDivisionError):
        result = math.nan
    if math.isnan(result):
        raise ExpressionError(f"{function}() has no value for {value:g} with base {base:g}", at)
    return result


def _needs_value(number: Positive, at: int) -> ExpressionError:
    cause = f"the outcome depends on {number.parameter}: give its value with --cfg"
    return ExpressionError(cause, at)
