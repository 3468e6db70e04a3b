"""Idle regulators: those that a rule names, but whose value never changes its outcome."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from operator import and_
from random import Random

from motifctl.formats.parsing.logic import is_read_once, may_hold, written_signs
from motifctl.model.rule import FALSE, TRUE, Rule, RuleBuilder, negated, step_literal, step_of

_BLOCK = 128  # states that are drawn with one bias
_BIASES = 7  # a regulator is on with the chance 1/2, 1/4, ..., and off with the same
_ALL_STATES = (1 << 2 * _BIASES * _BLOCK) - 1


def idle_regulators(rule: Rule) -> list[str]:
    """Return the idle regulators of a rule, sorted. One that is too hard to decide is left out.

    Cost: linear for a rule that uses each step once. In other rules, random states show of
    nearly every regulator that it matters, and each of the rest takes one SAT call.
    """
    effective = set(written_signs(rule))
    if not is_read_once(rule):
        doubtful = effective - _seen_to_matter(rule, effective)
        effective -= {name for name in doubtful if not _may_matter(rule, name)}
    return sorted(set(rule.regulators) - effective)


def _seen_to_matter(rule: Rule, names: Iterable[str]) -> set[str]:
    """Return those of `names` whose flip changes the outcome in one of some random states.

    `values` has an integer for each literal, with one bit for each state.
    """
    values = [0] * step_literal(len(rule.steps), 0)
    users: list[list[int]] = [[] for _ in rule.steps]
    places = {}

    def evaluate(values: list[int], position: int, operands: Iterable[int]) -> None:
        value = reduce(and_, map(values.__getitem__, operands), _ALL_STATES)
        values[step_literal(position, 1)] = value
        values[step_literal(position, 0)] = value ^ _ALL_STATES

    for position, step in enumerate(rule.steps):
        if isinstance(step, str):
            places[step] = position
            values[step_literal(position, 0)] = _random_column(position)
            evaluate(values, position, [step_literal(position, 0)])
            continue
        evaluate(values, position, step)
        for literal in step:
            users[step_of(literal)].append(position)

    seen = set()
    for name in names:
        flipped, affected, queue = values.copy(), set[int](), [places[name]]
        for position in queue:
            queue += set(users[position]) - affected
            affected.update(users[position])
        evaluate(flipped, places[name], [negated(step_literal(places[name]))])
        for position in sorted(affected):
            evaluate(flipped, position, rule.steps[position])  # type: ignore[arg-type]
        if flipped[rule.output] != values[rule.output]:
            seen.add(name)
    return seen


@lru_cache(maxsize=1024)
def _random_column(seed: int) -> int:
    """Return one regulator's value in each state. Wide rules need states that are mostly 0 or 1."""
    rng, column = Random(seed), 0
    for bias in range(1, _BIASES + 1):
        for inversion in (0, (1 << _BLOCK) - 1):
            rare = reduce(and_, [rng.getrandbits(_BLOCK) for _ in range(bias)])
            column = column << _BLOCK | rare ^ inversion
    return column


def _may_matter(rule: Rule, name: str) -> bool:
    """Whether the rule differs, in some state, between the regulator at 0 and at 1."""
    build = RuleBuilder()

    def with_value(value: int) -> int:
        return build.embed(rule, lambda one: value if one == name else build.regulator(one))

    return may_hold(build.rule(build.xor(with_value(FALSE), with_value(TRUE))))
