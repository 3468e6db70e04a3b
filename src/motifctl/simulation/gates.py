"""A network as one table of AND gates, for the Boolean simulator."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifctl.model.network import Network
from motifctl.model.rule import TRUE, Rule, RuleBuilder, negated, polarity, step_literal, step_of
from motifctl.runtime.budget import Budget
from motifctl.simulation.decision import decide

_REWRITING_EFFORT = 20_000


class Gates(NamedTuple):
    """Signals and the wires between them.

    With n nodes, signal `v` below n is the state of node `v`, and signal `n + v` is the last
    gate of its rule. The rule is on if that gate equals `polarity[v]`. All other gates follow,
    each after those that feed it. The wires from signal `s` are `wires[first[s]:first[s + 1]]`;
    wire `2 * g + b` says that gate `g` needs the signal to be `b`.
    """

    first: NDArray[np.uint32]
    wires: NDArray[np.uint32]
    polarity: NDArray[np.uint8]


def wire_up(network: Network, budget: Budget) -> Gates:
    """Return the gates of a network."""
    count = len(network.nodes)
    wires: list[list[int]] = [[] for _ in range(2 * count)]
    polarities = []
    for node, written in enumerate(network.rules.values()):
        budget.check()
        rule = _sharpened(written)
        if isinstance(rule.steps[step_of(rule.output)], str):  # a lone regulator needs a gate too
            rule = Rule((*rule.steps, (rule.output,)), step_literal(len(rule.steps)))
        polarities.append(polarity(rule.output))
        signals: dict[int, int] = {}
        for position in sorted({step_of(literal) for literal in _needed_literals(rule)}):
            step = rule.steps[position]
            if isinstance(step, str):
                signals[position] = network.index[step]
                continue
            if position == step_of(rule.output):
                signals[position] = count + node
            else:
                signals[position] = len(wires)
                wires.append([])
            for literal in step:
                wires[signals[step_of(literal)]].append(
                    step_literal(signals[position], polarity(literal))
                )
    return Gates(
        np.cumsum([0, *map(len, wires)], dtype=np.uint32),
        np.array([wire for bundle in wires for wire in bundle], np.uint32),
        np.array(polarities, np.uint8),
    )


def _needed_literals(rule: Rule) -> Iterator[int]:
    """Yield each step that the output needs, with each sign under which the output sees it."""
    seen = {rule.output}
    stack = [rule.output]
    while stack:
        literal = stack.pop()
        yield literal
        step = rule.steps[step_of(literal)]
        if not isinstance(step, str):
            fresh = {negated(operand, not polarity(literal)) for operand in step} - seen
            seen |= fresh
            stack += fresh


@lru_cache(maxsize=2**14)  # a study simulates the same rules under many holds
def _sharpened(rule: Rule) -> Rule:
    """Return an equal rule that three-valued logic evaluates exactly, if one is cheap to have.

    A rule in which nothing occurs with both signs is exact as written. Any other is rewritten
    from its decision diagram, with a term for "both branches are on". A rule that stays inexact
    is simulated correctly all the same, but may leave more runs undecided.
    """
    literals = set(_needed_literals(rule))
    if not any(negated(literal) in literals for literal in literals):
        return rule
    decision = decide(rule, _REWRITING_EFFORT, Budget())
    if decision is None or len(decision.steps) > 64 + 2 * len(rule.steps):
        return rule
    build = RuleBuilder()

    def choice(condition: int, then: int, otherwise: int) -> int:
        if TRUE in (then, otherwise):
            return build.any([condition, otherwise] if then == TRUE else [negated(condition), then])
        terms = [condition, then], [negated(condition), otherwise], [then, otherwise]
        return build.any(map(build.all, terms))

    return build.rule(decision.fold(TRUE, build.regulator, negated, choice))
