"""Rules as decision diagrams, on which the HillCube and three-valued logic are exact.

The solvers use oxidd for their diagrams. This module builds its own, for two reasons. Simulation
checks the solvers, so it should share no code with them. And a rule's diagram can explode, while
an oxidd operation can be neither bounded nor interrupted: on a random rule of 150 terms over 100
regulators, one conjunction ran for 12 s and overshot the size limit five times. oxidd would save
little: for the median published model, it translates all rules in 1.2 ms instead of 1.6 ms.

Literals are as in a `Rule`, and step 0 is true.
"""

from collections import Counter, deque
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple, TypeVar

from motifctl.model.rule import FALSE, TRUE, Rule, negated, polarity, step_literal, step_of
from motifctl.runtime.budget import Budget

T = TypeVar("T")
Choice = tuple[int, int, int]

_FIRST_EFFORT = 20_000


class Decision(NamedTuple):
    """A rule as regulators and choices `(condition, then, otherwise)`, each over earlier steps.

    No regulator of a condition occurs in its branches. So if the regulators are on with
    independent probabilities, a choice is true with probability `c * t + (1 - c) * o`.
    """

    steps: tuple[str | Choice, ...]
    output: int

    def fold(
        self,
        true: T,
        regulator: Callable[[str], T],
        negation: Callable[[T], T],
        choice: Callable[[T, T, T], T],
    ) -> T:
        """Evaluate the diagram in any algebra."""
        values = [true]

        def value(literal: int) -> T:
            return (
                values[step_of(literal)]
                if polarity(literal)
                else negation(values[step_of(literal)])
            )

        for step in self.steps[1:]:
            values.append(regulator(step) if isinstance(step, str) else choice(*map(value, step)))
        return value(self.output)


def decide(rule: Rule, effort: int, budget: Budget) -> Decision | None:
    """Return a rule's diagram, or None if no order that is tried gives one in `effort` steps.

    Several orders of the variables are tried, first with a small effort and then with more.
    """
    if rule.value is not None:
        return Decision(((TRUE, TRUE, TRUE),), rule.value)
    parts = _Parts(rule)
    allowed = min(effort, _FIRST_EFFORT + 4 * parts.size)
    while True:
        for order in parts.orders():
            try:
                return _Diagram(allowed, budget).build(parts, order)
            except _TooBig:
                continue
        if allowed == effort:
            return None
        allowed = min(effort, 8 * allowed)


class _TooBig(Exception):
    pass


class _Parts:
    """The steps that a rule's output needs, in two kinds.

    A step is `separate` if nothing below it is used anywhere else in the rule. Its value is then
    independent of all the rest, and it becomes one variable of the diagram. The other steps are
    `tangled`, and only they need the diagram.
    """

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.operands = [() if isinstance(step, str) else step for step in rule.steps]
        self.uses = Counter([step_of(rule.output)])
        for step in reversed(range(len(rule.steps))):
            if step in self.uses:
                self.uses.update(step_of(literal) for literal in self.operands[step])
        self.size = self.uses.total()
        self.separate: dict[int, None] = {}
        self.tangled: list[int] = []
        for step in sorted(self.uses):
            below = [step_of(literal) for literal in self.operands[step]]
            if all(self.uses[one] == 1 and one in self.separate for one in below):
                self.separate[step] = None
            else:
                self.tangled.append(step)

    def orders(self) -> Iterator[list[int]]:
        """Yield orders of the variables, the likeliest to give a small diagram first."""
        depth = dict.fromkeys(self.separate, 0)
        for step in self.tangled:
            depth[step] = 1 + max(depth[step_of(literal)] for literal in self.operands[step])
        shallow_first = self._as_met(depth.__getitem__)
        yield shallow_first
        # A term that many others share would part its variables from the terms that they belong to.
        hubs = {step for step in self.tangled if self.uses[step] > 2}
        yield self._as_met(lambda step: -depth[step], postponed=hubs)
        yield sorted(shallow_first, key=lambda step: -self.uses[step])
        yield self._as_met(lambda step: -len(self.operands[step]))

    def _as_met(self, rank: Callable[[int], int], postponed: Container[int] = ()) -> list[int]:
        """Return the variables as a depth-first search meets them, taking operands by `rank`."""
        met: dict[int, None] = {}
        stack = deque([step_of(self.rule.output)])
        while stack:
            step = stack.pop()
            if step not in met and step not in self.separate:
                for below in sorted((step_of(one) for one in self.operands[step]), key=rank)[::-1]:
                    (stack.appendleft if below in postponed else stack.append)(below)
            met[step] = None
        return [step for step in met if step in self.separate]


class _Diagram:
    """A reduced, ordered binary decision diagram with negated edges, under construction."""

    def __init__(self, effort: int, budget: Budget) -> None:
        self._effort = effort
        self._budget = budget
        self._nodes: list[Choice] = [(2**62, TRUE, TRUE)]  # (place in the order, then, otherwise)
        self._literals: dict[Choice, int] = {}
        self._conjunctions: dict[tuple[int, int], int] = {}

    def build(self, parts: _Parts, order: list[int]) -> Decision:
        """Return the diagram of a rule under one order, or raise `_TooBig`."""
        built = {step: self._node(place, TRUE, FALSE) for place, step in enumerate(order)}
        for step in parts.tangled:
            terms = [_signed(built, literal) for literal in parts.operands[step]]
            terms.sort(key=lambda literal: self._nodes[step_of(literal)][0])
            while len(terms) > 1:  # in pairs, so that large diagrams meet seldom
                odd = terms[-1:] * (len(terms) % 2)
                terms = [*map(self._conjoin, terms[::2], terms[1::2]), *odd]
            built[step] = terms[0]
        return self._decision(parts, order, _signed(built, parts.rule.output))

    # The next three methods are the hot loop, so they unpack literals in place.

    def _node(self, place: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        flip = ~then & 1  # `then` is stored unnegated, which makes equal functions one node
        node = place, then ^ flip, otherwise ^ flip
        literal = self._literals.setdefault(node, 2 * len(self._nodes) + 1)
        if literal >> 1 == len(self._nodes):
            self._nodes.append(node)
        return literal ^ flip

    def _conjoin(self, left: int, right: int) -> int:
        nodes, known = self._nodes, self._conjunctions
        results: list[int] = []
        tasks = [(left, right, -1)]  # a place other than -1 says that both branches are done
        while tasks:
            left, right, place = tasks.pop()
            if left > right:
                left, right = right, left
            if place >= 0:
                known[left, right] = self._node(place, results.pop(), results.pop())
                results.append(known[left, right])
                if len(known) > self._effort:
                    raise _TooBig
                self._budget.check()
            elif left in (FALSE, right ^ 1):
                results.append(FALSE)
            elif left in (TRUE, right):
                results.append(right)
            elif (left, right) in known:
                results.append(known[left, right])
            else:
                place = min(nodes[left >> 1][0], nodes[right >> 1][0])
                left_on, left_off = self._branches(left, place)
                right_on, right_off = self._branches(right, place)
                tasks += (left, right, place), (left_on, right_on, -1), (left_off, right_off, -1)
        return results[0]

    def _branches(self, literal: int, place: int) -> tuple[int, int]:
        own, then, otherwise = self._nodes[literal >> 1]
        flip = ~literal & 1
        return (then ^ flip, otherwise ^ flip) if own == place else (literal, literal)

    def _decision(self, parts: _Parts, order: list[int], output: int) -> Decision:
        """Write out the separate parts as products, then the nodes that `output` needs."""
        steps: list[str | Choice] = [(TRUE, TRUE, TRUE)]

        def add(step: str | Choice) -> int:
            if not isinstance(step, str) and step[1:] == (TRUE, FALSE):
                return step[0]
            steps.append(step)
            return step_literal(len(steps) - 1)

        products: dict[int, int] = {}
        for step in parts.separate:
            name = parts.rule.steps[step]
            products[step] = add(name) if isinstance(name, str) else TRUE
            for literal in parts.operands[step]:
                products[step] = add((_signed(products, literal), products[step], FALSE))

        needed = {step_of(output)}
        for node in range(step_of(output), 0, -1):
            if node in needed:
                needed.update(step_of(literal) for literal in self._nodes[node][1:])
        written = {0: TRUE}
        for node in sorted(needed - {0}):
            place, then, otherwise = self._nodes[node]
            branches = _signed(written, then), _signed(written, otherwise)
            written[node] = add((products[order[place]], *branches))
        return Decision(tuple(steps), _signed(written, output))


def _signed(translation: dict[int, int], literal: int) -> int:
    """Translate a literal, given the literal that each step has become."""
    return negated(translation[step_of(literal)], not polarity(literal))
