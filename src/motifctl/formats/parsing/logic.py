"""Small questions about one rule, such as the signs of its regulators, for readers and writers."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from motifctl.model.rule import (
    FALSE,
    TRUE,
    Rule,
    RuleBuilder,
    negated,
    polarity,
    step_literal,
    step_of,
)
from motifctl.model.truth_tables import node_tables, table_of
from motifctl.runtime.budget import Budget

# No real rule comes near this. It keeps a contrived one from stalling a reader.
_CONFLICTS = 20_000
_WIDEST_TABLE = 16


def tidy(rule: Rule, regulators: Sequence[str] = ()) -> Rule:
    """Return the rule without unused steps, and with `(a & b) & c` as one conjunction.

    `regulators` stay named even if unused. Cost: linear.
    """
    build = RuleBuilder()
    for name in regulators:
        build.regulator(name)
    return build.rule(build.embed(RuleBuilder(rule).pruned_rule(rule.output)))


def parity(build: RuleBuilder, literals: Sequence[int]) -> int:
    """Return the XOR of `literals` as a balanced tree, which stays short when written out."""
    layer = list(literals) or [FALSE]
    while len(layer) > 1:
        pairs = [build.xor(*layer[at : at + 2]) for at in range(0, len(layer) - 1, 2)]
        layer = pairs + layer[2 * len(pairs) :]
    return layer[0]


def may_hold(rule: Rule) -> bool:
    """Whether some state makes the rule true. If that is too hard to tell, say yes."""
    if rule.value is not None:
        return bool(rule.value)
    with _solver(rule) as solver:
        return _may_solve(solver, [rule.output])


def written_signs(rule: Rule) -> dict[str, int]:
    """Return how each regulator is written: 1 if plain, -1 if negated, 0 if both. Cost: linear."""
    reached = {rule.output}  # the literals of the negation normal form
    written: dict[str, int] = {}
    for position in range(step_of(rule.output), 0, -1):
        step = rule.steps[position]
        on, off = step_literal(position, 1) in reached, step_literal(position, 0) in reached
        if isinstance(step, str):
            if on or off:
                written[step] = on - off
            continue
        if on:
            reached.update(step)
        if off:
            reached.update(map(negated, step))
    return written


def signs(rule: Rule) -> dict[str, int]:
    """Return 1 for each activator, -1 for each inhibitor and 0 for a regulator that is both.

    A regulator that is written with both signs is left out if it has no effect.
    Cost: linear, and if there are such, a truth table or in a wide rule two SAT calls for each.
    """
    written = written_signs(rule)
    mixed = [name for name, sign in written.items() if sign == 0]
    found = {name: sign for name, sign in written.items() if sign}
    if mixed:
        is_narrow = len(rule.regulators) <= _WIDEST_TABLE
        found |= (_signs_by_table if is_narrow else _signs_by_solver)(rule, mixed)
    return dict(sorted(found.items()))


def is_read_once(rule: Rule) -> bool:
    """Whether the rule uses each step only once, so that each regulator in use has an effect."""
    uses = Counter([step_of(rule.output)])
    for position in range(step_of(rule.output), 0, -1):
        if position in uses and not isinstance(step := rule.steps[position], str):
            uses.update(map(step_of, step))
    return uses.total() == len(uses)


def _signs_by_table(rule: Rule, mixed: list[str]) -> dict[str, int]:
    """Compare the rule's values where a regulator is off with those where it is on."""
    table, found = table_of(rule, Budget()), {}
    for name in mixed:
        position = rule.regulators.index(name)
        on = node_tables(len(rule.regulators))[position]
        before, after = table & ~on, (table & on) >> (1 << position)
        if before != after:
            found[name] = bool(after & ~before) - bool(before & ~after)
    return found


def _signs_by_solver(rule: Rule, mixed: list[str]) -> dict[str, int]:
    """Compare the rule with a copy of itself in which one regulator at a time is flipped."""
    build = RuleBuilder()
    state = {name: build.regulator(name) for name in rule.regulators}
    # No node's name holds a line break, so these names are new.
    flips = {name: build.regulator(f"\n{name}") for name in mixed}
    flipped = state | {name: build.xor(state[name], flip) for name, flip in flips.items()}
    before, after = build.embed(rule), build.embed(rule, flipped.__getitem__)
    found = {}
    with _solver(build.rule(TRUE)) as solver:
        for name in mixed:
            only_this = [negated(flip, one != name) for one, flip in flips.items()]
            rises = [negated(before), after, *only_this]
            activates = _may_solve(solver, [*rises, negated(state[name])])
            inhibits = _may_solve(solver, [*rises, state[name]])
            if activates or inhibits:
                found[name] = activates - inhibits
    return found


def _solver(rule: Rule) -> Any:
    """Return a SAT solver with one variable for each step of `rule`."""
    from pysat.solvers import Solver

    solver = Solver(name="glucose4")
    for position, step in enumerate(rule.steps, 1):
        if not isinstance(step, str):
            operands = [_dimacs(literal) for literal in step]
            solver.add_clause([position, *(-operand for operand in operands)])
            solver.append_formula([[-position, operand] for operand in operands])
    return solver


def _may_solve(solver: Any, literals: list[int]) -> bool:
    solver.conf_budget(_CONFLICTS)
    return solver.solve_limited(assumptions=[_dimacs(one) for one in literals]) is not False


def _dimacs(literal: int) -> int:
    variable = step_of(literal) + 1
    return variable if polarity(literal) else -variable
