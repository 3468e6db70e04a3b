"""Multi-valued nodes as Boolean nodes: X is on from level 1, X_2 from level 2, and so on.

The Boolean nodes of one multi-valued node are its *ladder*, and each is a *rung*. Write x[k] for
rung k, and F for the level that the node tends to. The rule of rung k is

    x[1] & ... & x[k-1] & (F >= k | x[k+1] | ... | x[top])

and other rules read "X >= k" as x[1] & ... & x[k]. A *gap* is a rung that is off below one that
is on. This has three consequences:

- A state with no gap has exactly the multi-valued transitions, which move one level at a time.
- A rung above a gap can always turn off, so no attractor has a gap.
- A trap space fixes a rung to 1 only with all below it, and to 0 only with all above it.
  Trap spaces are thus exactly the multi-valued ones, with an interval of levels for each node.
"""

from collections.abc import Mapping, Sequence

from motifctl.formats.parsing.draft import Draft, listed
from motifctl.formats.parsing.limits import Allowance
from motifctl.formats.parsing.logic import may_hold, tidy
from motifctl.formats.parsing.names import fresh
from motifctl.model.network import Levels
from motifctl.model.rule import FALSE, TRUE, Rule, RuleBuilder, negated


class Ladders:
    """Builds the Boolean rules of a model whose nodes have the top levels `tops`."""

    def __init__(
        self, tops: Mapping[str, int], allowance: Allowance, reserved: Sequence[str] = ()
    ) -> None:
        self.allowance = allowance
        taken = {*tops, *reserved}
        self.rungs = {
            node: (node, *(fresh(f"{node}_{level}", taken) for level in range(2, top + 1)))
            for node, top in sorted(tops.items())
        }
        self._rules: dict[str, Rule] = {}
        self._inputs: set[str] = set()
        self._overlapping: list[str] = []

    def top(self, node: str) -> int:
        """Return the highest level of `node`."""
        return len(self.rungs[node])

    def between(self, build: RuleBuilder, node: str, low: int, high: int) -> int:
        """Return the literal of `low <= node <= high`."""
        rungs, low = self.rungs[node], max(low, 0)
        self.allowance.spend(len(rungs))
        if low > min(high, len(rungs)):
            return FALSE
        reached = [build.regulator(rung) for rung in rungs[:low]]
        if high < len(rungs):
            reached.append(negated(build.all(map(build.regulator, rungs[low : high + 1]))))
        return build.all(reached)

    def define(
        self, node: str, build: RuleBuilder, terms: Sequence[tuple[int, int]], default: int = 0
    ) -> None:
        """Make `node` tend to the highest level of the (level, literal) terms that hold.

        Where none holds, it tends to `default`.
        """
        holds = {
            level: build.any([literal for one, literal in terms if one == level])
            for level in sorted({level for level, _ in terms})
        }
        self.allowance.spend(len(holds) * self.top(node))
        if _may_overlap(build, list(holds.values())):
            self._overlapping.append(node)
        goals = []
        for rung in range(1, self.top(node) + 1):
            goal = [literal for level, literal in holds.items() if level >= rung]
            if default >= rung:
                goal.append(
                    build.all([negated(one) for level, one in holds.items() if level < rung])
                )
            goals.append(build.any(goal))
        if {TRUE, FALSE}.issuperset(goals):
            self._rules.update(zip(self.rungs[node], map(Rule.constant, goals), strict=True))
        else:
            self._climb(node, build, goals)

    def define_input(self, node: str) -> None:
        """Make `node` keep whatever level it has."""
        build = RuleBuilder()
        self._inputs.add(node)
        self._climb(node, build, [build.regulator(rung) for rung in self.rungs[node]])

    def draft(self) -> Draft:
        """Return the rules that have been defined, with notes on what was done."""
        levels = {
            node: Levels(rungs, node in self._inputs)
            for node, rungs in self.rungs.items()
            if len(rungs) > 1
        }
        draft = Draft(self._rules, levels=levels)
        if levels:
            first, second, *_ = next(iter(levels.values())).nodes
            draft.notes.append(
                f"Multi-valued nodes have one Boolean node for each level: {listed(levels)}. "
                f"{first}=1 means level 1 or more, and {second}=1 level 2 or more."
            )
        if self._overlapping:
            draft.caveat(
                "Conditions for different levels can hold at once, and the highest is taken: "
                f"{listed(self._overlapping)}."
            )
        return draft

    def _climb(self, node: str, build: RuleBuilder, goals: Sequence[int]) -> None:
        rungs = self.rungs[node]
        on = [build.regulator(rung) for rung in rungs]
        for at, (rung, goal) in enumerate(zip(rungs, goals, strict=True)):
            output = build.all([*on[:at], build.any([goal, *on[at + 1 :]])])
            rule = self._rules[rung] = tidy(build.rule(output))
            if at:  # each higher rung repeats the work of the first
                gates = [step for step in rule.steps if not isinstance(step, str)]
                self.allowance.spend(len(build.steps) + sum(map(len, gates)))


def _may_overlap(build: RuleBuilder, conditions: Sequence[int]) -> bool:
    """Whether two of the conditions can hold in one state."""
    if len(conditions) < 2:
        return False
    earlier, overlaps = conditions[0], []
    for condition in conditions[1:]:
        overlaps.append(build.all([earlier, condition]))
        earlier = build.any([earlier, condition])
    return may_hold(build.rule(build.any(overlaps)))
