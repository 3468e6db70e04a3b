"""A Boolean rule as a flat list of steps, so that no code has to recurse over one.

A *step* is either a regulator's name, or the conjunction of some earlier literals. A *literal*
says that one step is true, or that it is false. A disjunction is written as a negated
conjunction of negations. Step 0 is the empty conjunction, which is always true, so its two
literals are the constants `TRUE` and `FALSE`.

A literal is packed into one integer. Other modules go through the four functions below; the
methods here are the hot loops of reading and compiling a model, and do the arithmetic in place.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

T = TypeVar("T")
Step = str | tuple[int, ...]

FALSE = 0
TRUE = 1


def step_literal(step: int, value: int = 1) -> int:
    """Return the literal which says that the step at this position has `value`.

    >>> literal = step_literal(3)
    >>> step_of(literal), polarity(literal), polarity(negated(literal))
    (3, 1, 0)
    """
    return 2 * step + value


def step_of(literal: int) -> int:
    """Return the position, in `Rule.steps`, of the step that a literal speaks of."""
    return literal >> 1


def polarity(literal: int) -> int:
    """Return 1 if a literal says that its step is true, and 0 if it says that it is false."""
    return literal & 1


def negated(literal: int, when: int = 1) -> int:
    """Return the opposite of a literal, or the literal itself if `when` is 0 or False."""
    return literal ^ when


class Rule(NamedTuple):
    """The function that gives a node its next value: `output`, a literal over `steps`."""

    steps: tuple[Step, ...]
    output: int

    @staticmethod
    def constant(value: int) -> "Rule":
        """Return the rule that is always `value`."""
        return Rule(((),), TRUE if value else FALSE)

    @staticmethod
    def identity(node: str) -> "Rule":
        """Return the rule of the input `node`."""
        return Rule(((), node), step_literal(1))

    @property
    def regulators(self) -> list[str]:
        """The nodes that the rule names, in the order of first mention."""
        return [step for step in self.steps if isinstance(step, str)]

    @property
    def value(self) -> int | None:
        """The value of a rule that is written as a constant, and otherwise None."""
        return self.output if self.output <= TRUE else None

    def copies(self, node: str) -> bool:
        """Whether the rule is just the name `node`, as that of an input is."""
        return self.output & 1 == 1 and self.steps[self.output >> 1] == node

    def renamed(self, names: Mapping[str, str]) -> "Rule":
        """Return the same rule for a network in which some nodes have new `names`."""
        steps = (names.get(step, step) if isinstance(step, str) else step for step in self.steps)
        return Rule(tuple(steps), self.output)

    def fold(
        self,
        regulator: Callable[[str], T],
        negation: Callable[[T], T],
        conjunction: Callable[[list[T]], T],
    ) -> T:
        """Evaluate the rule with the caller's own values, such as truth tables or diagrams.

        `regulator` gives the value of a name, and the other two functions combine values.
        The conjunction of no values must be the constant 1.
        """
        values: list[T] = []

        def literal_value(literal: int) -> T:
            return values[literal >> 1] if literal & 1 else negation(values[literal >> 1])

        for step in self.steps:
            if isinstance(step, str):
                values.append(regulator(step))
            else:
                values.append(conjunction([literal_value(literal) for literal in step]))
        return literal_value(self.output)

    def evaluate(self, state: Mapping[str, int]) -> int:
        """Return the rule's value in a state that gives every regulator one."""
        return int(self.fold(lambda name: bool(state[name]), lambda term: not term, all))


class RuleBuilder:
    """Builds one rule from the inside out. Equal steps are shared and constants folded.

    >>> build = RuleBuilder()
    >>> rule = build.rule(build.any([build.regulator("a"), negated(build.regulator("b"))]))
    >>> rule.evaluate({"a": 0, "b": 1})
    0
    """

    __slots__ = ("_literals", "steps")

    def __init__(self, start: Rule | None = None) -> None:
        """Begin with no steps, or with those of `start`, whose literals then stay valid."""
        self.steps: list[Step] = [()]
        self._literals: dict[Step, int] = {(): TRUE}
        if start is not None:
            self.steps = list(start.steps)
            self._literals = {step: 2 * index + 1 for index, step in enumerate(start.steps)}

    def regulator(self, name: str) -> int:
        """Return the literal "`name` is on"."""
        return self._literal(name)

    def all(self, literals: Iterable[int]) -> int:
        """Return the literal of a conjunction."""
        terms = dict.fromkeys(literals)
        if FALSE in terms:
            return FALSE
        terms.pop(TRUE, None)
        if len(terms) == 1:
            return terms.popitem()[0]
        for term in terms:
            if term ^ 1 in terms:
                return FALSE
        return self._literal(tuple(terms))

    def any(self, literals: Iterable[int]) -> int:
        """Return the literal of a disjunction."""
        return self.all([literal ^ 1 for literal in literals]) ^ 1

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        """Return the literal of "if `condition` then `then` else `otherwise`"."""
        return self.any([self.all([condition, then]), self.all([condition ^ 1, otherwise])])

    def xor(self, left: int, right: int) -> int:
        """Return the literal of an exclusive or."""
        return self.choice(left, right ^ 1, right)

    def embed(self, rule: Rule, regulator: Callable[[str], int] | None = None) -> int:
        """Return the literal of a whole rule. `regulator` may read its names in another way."""
        return rule.fold(regulator or self.regulator, negated, self.all)

    def rule(self, output: int) -> Rule:
        """Return the finished rule, whose value is the literal `output`."""
        return Rule(tuple(self.steps), output)

    def pruned_rule(self, output: int) -> Rule:
        """Return the finished rule without the steps that `output` does not need.

        A conjunction whose only use is in another conjunction is merged into it. Cost: linear.
        """
        steps = self.steps
        uses = {0: 2, output >> 1: 2}
        for index in range(output >> 1, 0, -1):
            if index in uses and not isinstance(step := steps[index], str):
                for literal in step:
                    uses[literal >> 1] = uses.get(literal >> 1, 0) + 2 - (literal & 1)
        kept: list[Step] = []
        moved: dict[int, int] = {}  # the new literal "this step is false", by its old position
        for index in sorted(uses):
            step = steps[index]
            if not isinstance(step, str):
                if uses[index] == 1:
                    continue
                operands, pending = dict[int, None](), list(reversed(step))
                while pending:
                    if (literal := pending.pop()) >> 1 in moved:
                        operands[moved[literal >> 1] | literal & 1] = None
                    else:
                        pending += reversed(steps[literal >> 1])  # type: ignore[arg-type]
                step = tuple(operands)
            moved[index] = 2 * len(kept)
            kept.append(step)
        return Rule(tuple(kept), moved[output >> 1] | output & 1)

    def _literal(self, step: Step) -> int:
        fresh = 2 * len(self.steps) + 1
        literal = self._literals.setdefault(step, fresh)
        if literal == fresh:
            self.steps.append(step)
        return literal
