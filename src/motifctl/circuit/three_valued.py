"""Rewriting a rule so that three-valued evaluation of it is exact.

With some regulators fixed and the others unknown, a conjunction is surely 1 if all its
operands are, and surely 0 if one is. The first test misses nothing. The second misses
cases such as `(u | y) & (!u | y)` at y=0, but only among operands that *clash*: one has a
regulator with one sign and another has it with the other. Each group of clashing operands is
replaced by its decision diagram, written out in a form that evaluates exactly.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

from motifctl.model.rule import FALSE, TRUE, Rule, RuleBuilder, Step
from motifctl.runtime import tuning
from motifctl.runtime.bdd import variables
from motifctl.runtime.budget import Budget

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

_MOST_STEPS_ALWAYS_EXACT = 3


def exact_rules(rules: Iterable[tuple[str, Rule]], budget: Budget) -> dict[str, Rule]:
    """Return equivalents for the rules whose three-valued evaluation is not exact. Most are.

    Rules that differ only in their regulators' names are rewritten once.
    """
    rewritten = {}
    templates: dict[object, Rule | None] = {}
    for node, (steps, output) in rules:
        if len(steps) <= _MOST_STEPS_ALWAYS_EXACT:
            continue
        shape = tuple([None if isinstance(step, str) else step for step in steps])
        if (shape, output) not in templates:
            budget.check()
            templates[shape, output] = _exact_template(shape, output, budget)
        if (template := templates[shape, output]) is not None:
            named = [steps[int(step)] if isinstance(step, str) else step for step in template.steps]
            rewritten[node] = Rule(tuple(named), template.output)
    return rewritten


def _exact_template(shape: Sequence[Step | None], output: int, budget: Budget) -> Rule | None:
    """Return the exact rule, its regulators named by their place in `shape`, or None if it is."""
    used = [literal >> 1 for step in shape if isinstance(step, tuple) for literal in step]
    if len(set(used)) == len(used):
        return None
    steps = tuple([str(place) if step is None else step for place, step in enumerate(shape)])
    rewriter = _Rewriter(Rule(steps, output), budget)
    has_both_signs = rewriter.signs[output] & rewriter.signs[output ^ 1]
    return rewriter.rewritten() if has_both_signs else None


class _Rewriter:
    """Holds a growing copy of a rule's steps, and the exact form of each.

    `signs[literal]` has bit 2k+1 if regulator k occurs plain in it, and bit 2k if negated.
    """

    def __init__(self, rule: Rule, budget: Budget) -> None:
        self.budget = budget
        self.build = RuleBuilder(rule)
        self.steps = self.build.steps
        self.output = rule.output
        self.signs: list[int] = []
        self.regulators: list[int] = []
        self.exact: dict[int, int] = {}
        self._note_signs()

    def rewritten(self) -> Rule:
        """Rewrite from the output inwards, with a stack in place of recursion."""
        plans: dict[int, tuple[list[int], list[tuple[int, int, int]]]] = {}
        pending = [self.output >> 1]
        while pending:
            step = pending[-1]
            if step not in self.exact and step not in plans:
                self.budget.check()
                plans[step] = kept, splits = self._plan(step)
                pending += [part >> 1 for part in kept]
                pending += [branch >> 1 for _, *branches in splits for branch in branches]
                continue
            pending.pop()
            if step not in self.exact:
                kept, splits = plans.pop(step)
                parts = [self._exact(part) for part in kept]
                parts += [self._decision(x, self._exact(a), self._exact(b)) for x, a, b in splits]
                self.exact[step] = self.build.all(parts)
        return self.build.pruned_rule(self._exact(self.output))

    def _exact(self, literal: int) -> int:
        return self.exact[literal >> 1] ^ (~literal & 1)

    def _plan(self, step: int) -> tuple[list[int], list[tuple[int, int, int]]]:
        """Return a step's operands that need no split, and (regulator, high, low) for the rest."""
        self._note_signs()
        operands = self.steps[step]
        if isinstance(operands, str) or not self.signs[2 * step] & self.signs[2 * step + 1]:
            self.exact[step] = 2 * step + 1
            return [], []
        kept, splits = [], []
        for group in self._clashing_groups(operands):
            if len(group) == 1 or self._are_closed_clauses(group):
                kept += group
            elif (diagram := self._diagram(group)) is not None:
                self.exact[diagram >> 1] = diagram | 1
                kept.append(diagram)
            else:
                splits.append(self._split(group))
        return kept, splits

    def _note_signs(self) -> None:
        signs = self.signs
        for index in range(len(signs) // 2, len(self.steps)):
            step = self.steps[index]
            negated = plain = 0
            if isinstance(step, str):
                negated = 1 << 2 * len(self.regulators)
                plain = negated << 1
                self.regulators.append(2 * index + 1)
            else:
                for literal in step:
                    negated |= signs[literal ^ 1]
                    plain |= signs[literal]
            signs += (negated, plain)

    def _clashing_groups(self, operands: tuple[int, ...]) -> list[list[int]]:
        """Partition operands so that no two of different groups clash."""
        signs = self.signs
        seen = clashing = 0
        for literal in operands:
            clashing |= (signs[literal] | signs[literal ^ 1]) if seen & signs[literal ^ 1] else 0
            seen |= signs[literal]
        opposite = 0
        for literal in operands:
            opposite |= signs[literal ^ 1]
        clashing &= seen & opposite

        alone, groups = [], dict[int, list[int]]()
        for literal in operands:
            reach = (signs[literal] | signs[literal ^ 1]) & clashing
            if not reach:
                alone.append([literal])
                continue
            members: list[int] = []
            for other in [other for other in groups if other & reach]:
                reach |= other
                smaller, members = sorted((groups.pop(other), members), key=len)
                members += smaller
            members.append(literal)
            groups[reach] = members
        return alone + list(groups.values())

    def _are_closed_clauses(self, group: list[int]) -> bool:
        """Whether the group is plain clauses with no resolvent, like an XOR. Those are exact."""
        if len(group) > tuning.MOST_CLAUSES_TO_PAIR:
            return False
        steps, signs = self.steps, self.signs
        for literal in group:
            step = steps[literal >> 1]
            if not isinstance(step, str) and (
                literal & 1 or not all(isinstance(steps[part >> 1], str) for part in step)
            ):
                return False
        return all((signs[a] & signs[b ^ 1]).bit_count() != 1 for a, b in combinations(group, 2))

    def _cone(self, group: list[int], wanted: int) -> tuple[list[int], list[int]]:
        """Return the gates under `group` that mention `wanted` signs, and the steps below them.

        Gates come operands first, and the others in the order in which they are met.
        """
        gates, leaves, seen = [], [], set()
        pending = [literal >> 1 for literal in reversed(group)]
        while pending:
            index = pending.pop()
            if index not in seen:
                seen.add(index)
                step = self.steps[index]
                if isinstance(step, str) or not self.signs[2 * index] & wanted:
                    leaves.append(index)
                else:
                    gates.append(index)
                    pending += [literal >> 1 for literal in reversed(step)]
        return sorted(gates), leaves

    def _both_signs(self, group: list[int]) -> int:
        plain = negated = 0
        for literal in group:
            plain |= self.signs[literal]
            negated |= self.signs[literal ^ 1]
        return plain & negated

    def _diagram(self, group: list[int]) -> int | None:
        """Return the exact form of a group's conjunction, or None if its diagram is too big.

        A part whose regulators all keep one sign is a single variable of the diagram.
        """
        gates, leaves = self._cone(group, self._both_signs(group))
        may_explode = len(leaves) > 16
        functions: dict[int, BCDDFunction] = {}
        for leaf, variable in zip(leaves, variables(len(leaves)), strict=True):
            functions[2 * leaf + 1], functions[2 * leaf] = variable, ~variable
        for gate in [*gates, -1]:
            operands = group if gate < 0 else self.steps[gate]
            assert not isinstance(operands, str)
            function = functions[operands[-1]]
            for literal in operands[-2::-1]:
                function &= functions[literal]
                if may_explode and function.node_count() > tuning.MOST_RULE_DIAGRAM_NODES:
                    return None
            functions[2 * gate + 1], functions[2 * gate] = function, ~function
        return self._write_out(functions[-1], leaves)

    def _write_out(self, root: "BCDDFunction", leaves: list[int]) -> int:
        build = self.build
        true = root.manager.true()
        literals = {true: TRUE, ~true: FALSE}
        pending = [root]
        while pending:
            function = pending.pop()
            if function in literals:
                continue
            high, low = function.cofactors() or (true, true)
            if high not in literals or low not in literals:
                pending += (function, high, low)
                continue
            x = 2 * leaves[function.node_var() or 0] + 1
            # A regulator with one effect keeps one sign, which the attractor search relies on
            # to see few negative cycles.
            if low.imp(high) == true:
                literal = build.any([literals[low], build.all([x, literals[high]])])
            elif high.imp(low) == true:
                literal = build.any([literals[high], build.all([x ^ 1, literals[low]])])
            else:
                literal = self._decision(x, literals[high], literals[low])
            literals[function], literals[~function] = literal, literal ^ 1
        return literals[root]

    def _decision(self, x: int, high: int, low: int) -> int:
        """If `x` then `high` else `low`. The third term decides it while `x` is unknown."""
        build = self.build
        return build.any([build.all([x, high]), build.all([x ^ 1, low]), build.all([high, low])])

    def _split(self, group: list[int]) -> tuple[int, int, int]:
        """Return the regulator with both signs in most operands, and the group's two cofactors."""
        both = self._both_signs(group)
        masks = [3 << 2 * k for k in range(len(self.regulators)) if both >> 2 * k & 1]
        mask = max(masks, key=lambda mask: sum(1 for part in group if self.signs[part] & mask))
        x = self.regulators[mask.bit_length() // 2 - 1]
        gates, _ = self._cone(group, mask)
        return x, self._cofactor(group, gates, x), self._cofactor(group, gates, x ^ 1)

    def _cofactor(self, group: list[int], gates: list[int], true: int) -> int:
        image = {true: TRUE, true ^ 1: FALSE}
        for gate in [*gates, -1]:
            flat: list[int] = []
            for literal in group if gate < 0 else self.steps[gate]:
                assert not isinstance(literal, str)
                part = image.get(literal, literal)
                step = self.steps[part >> 1]
                flat += step if part & 1 and not isinstance(step, str) else (part,)
            image[2 * gate + 1] = self.build.all(flat)
            image[2 * gate] = image[2 * gate + 1] ^ 1
        return image[-1]
