"""Sets of settings of a network's inputs, kept as decision diagrams.

A *setting* gives each free input a value. A multi-valued input is a ladder of Boolean nodes, and
only its levels count as values: a ladder with a gap is no setting. Where rules are unknown, a
setting also has a completion, in the values of their hidden inputs.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise
from operator import and_, or_
from typing import TYPE_CHECKING

from motifctl.model.network import Network
from motifctl.model.space import Space, space_order
from motifctl.model.target import Start
from motifctl.model.unknown import HIDDEN, completions, hidden_inputs
from motifctl.runtime import tuning
from motifctl.runtime.bdd import count_models, variables
from motifctl.runtime.budget import Budget
from motifctl.runtime.recursion import Recursive, evaluate
from motifctl.solvers.bdd import composed

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

    # Spaces, and the function that is their union.
    _Cover = tuple[list[Space], BCDDFunction]

MOST_SPACES = 20_000


class _TooLong(Exception):
    """A cover has more spaces than were asked for."""


@dataclass(frozen=True)
class Settings:
    """A set of settings. It never changes; `|`, `&`, `-`, `~`, `<=` and `bool` are as for sets.

    Start from `Settings.every(network)`, and combine only sets that come from equal calls.

    >>> from motifctl import from_rules
    >>> every = Settings.every(from_rules({"out": "a & b | c"}))
    >>> some = every.within({"a": 1, "b": 1}) | every.within({"c": 1})
    >>> some.count, (~some).when(Budget())
    (5, [{'a': 0, 'c': 0}, {'b': 0, 'c': 0}])
    """

    function: "BCDDFunction"
    variable: Mapping[str, "BCDDFunction"] = field(compare=False)  # top of the order first
    _valid: "BCDDFunction" = field(compare=False)

    @staticmethod
    def every(
        network: Network, start: Start | None = None, order: Iterable[str] = ()
    ) -> "Settings":
        """Return all settings of a network's free inputs, or those that a start allows.

        Without inputs there is one. `order` names nodes in a good order for the diagram's
        variables, if one is known.
        """
        hidden = hidden_inputs(network.unknown.values())
        nodes = dict.fromkeys([*order, *_depth_first(network)])
        names = [*filter(set(network.inputs).__contains__, nodes), *hidden]
        supply = variables(len(names) or 1, roomy=len(names) > tuning.FEW_VARIABLES)
        variable = dict(zip(names, supply, strict=False))
        valid = completions(network.unknown.values(), variable, supply[0].manager.true())
        for ladder in network.levels.values():
            for lower, upper in pairwise(filter(variable.__contains__, ladder.nodes)):
                valid &= variable[upper].imp(variable[lower])
        allowed = Settings(valid, variable, valid).within(start.space if start else {})
        for ways in start.joint if start else ():
            allowed = reduce(or_, map(allowed.within, ways), allowed - allowed)
        return allowed

    def within(self, space: Mapping[str, int]) -> "Settings":
        """Return those of these settings that agree with a space. Its other nodes are ignored."""
        cube = self._valid.manager.true()
        for name, variable in reversed(list(self.variable.items())):
            if name in space:
                cube &= variable if space[name] else ~variable
        return self.where(cube)

    def where(self, condition: "BCDDFunction") -> "Settings":
        """Return those of these settings in which a function of `variable` is true."""
        return replace(self, function=self.function & condition)

    def translated(
        self, function: "BCDDFunction", names: Mapping[int, str], budget: Budget
    ) -> "Settings":
        """Return those of these settings in which a function of other variables is true.

        `names` gives the input for the number of each variable on which the function depends.
        """
        true = self._valid.manager.true()
        return self.where(composed(function, lambda at: self.variable[names[at]], true, budget))

    def __or__(self, other: "Settings") -> "Settings":
        return replace(self, function=self.function | other.function)

    def __and__(self, other: "Settings") -> "Settings":
        return self.where(other.function)

    def __sub__(self, other: "Settings") -> "Settings":
        return self.where(~other.function)

    def __invert__(self) -> "Settings":
        return replace(self, function=self._valid & ~self.function)

    def __le__(self, other: "Settings") -> bool:
        return not self - other

    def __bool__(self) -> bool:
        return self.function.satisfiable()

    @property
    def count(self) -> int:
        """How many settings the set has."""
        return count_models(self.function, len(self.variable))

    def pick(self) -> Space:
        """Return one setting of a set that is not empty; always the same one."""
        values = self.function.pick_cube()
        assert values is not None
        return dict(sorted(zip(self.variable, (int(bool(one)) for one in values), strict=False)))

    def in_every_completion(self) -> "Settings":
        """Return those of these settings whose inputs are among them with every completion."""
        return self.where(~self._of_inputs((~self).function))

    def _of_inputs(self, function: "BCDDFunction") -> "BCDDFunction":
        """Return the values of the inputs for which a function is true in some completion."""
        hidden = [one for name, one in self.variable.items() if name.startswith(HIDDEN)]
        return function.exists(reduce(and_, reversed(hidden))) if hidden else function

    def most_influential(self) -> list[str]:
        """Return the inputs that matter, first those whose flip most often changes membership."""
        flips = {
            name: count_models(self.function.unique(variable), len(self.variable))
            for name, variable in self.variable.items()
        }
        shown = [name for name in flips if flips[name] and not name.startswith(HIDDEN)]
        return sorted(shown, key=lambda name: (-flips[name], name))

    def when(self, budget: Budget, most: int = MOST_SPACES) -> list[Space] | None:
        """Return spaces over the inputs whose settings are exactly these, shortest first.

        No space can be left out or made larger. `[{}]` is every setting, and `[]` is none.
        Returns None if that takes more than `most` spaces. This is the irredundant sum of
        products of Minato and Morreale, in which ladders with a gap may go either way.
        With unknown rules, the spaces have the inputs that are here with some completion.
        """
        names, variable = list(self.variable), list(self.variable.values())
        known: dict[tuple[BCDDFunction, BCDDFunction], _Cover] = {}

        def cover(least: "BCDDFunction", allowed: "BCDDFunction") -> "Recursive[_Cover]":
            if not least.satisfiable():
                return [], least
            if allowed.valid():
                return [{}], allowed
            if (least, allowed) not in known:
                budget.check()
                top = min(least.node_var() or 0, allowed.node_var() or 0)
                (least1, least0), (allowed1, allowed0) = _split(least, top), _split(allowed, top)
                off, union0 = yield cover(least0 & ~allowed1, allowed0)
                on, union1 = yield cover(least1 & ~allowed0, allowed1)
                rest = least0 & ~union0 | least1 & ~union1
                either, union = yield cover(rest, allowed0 & allowed1)
                if len(off) + len(on) + len(either) > most:
                    raise _TooLong
                spaces = [one | {names[top]: 0} for one in off]
                spaces += [one | {names[top]: 1} for one in on]
                known[least, allowed] = spaces + either, variable[top].ite(union1, union0) | union
            return known[least, allowed]

        try:
            inputs = self._of_inputs(self.function)
            spaces, _ = evaluate(cover(inputs, inputs | ~self._of_inputs(self._valid)))
        except _TooLong:
            return None
        return sorted((dict(sorted(one.items())) for one in spaces), key=space_order)


def _split(function: "BCDDFunction", top: int) -> tuple["BCDDFunction", "BCDDFunction"]:
    """Return a function with the variable `top` at 1, and at 0. It has no variable above that."""
    halves = function.cofactors() if function.node_var() == top else None
    return halves or (function, function)


def _depth_first(network: Network) -> Iterable[str]:
    """Return the nodes as the rules name them, which keeps those that act together close."""
    regulators = {
        node: [step for step in rule.steps if isinstance(step, str)]
        for node, rule in network.rules.items()
    }
    regulating = {name for names in regulators.values() for name in names}
    pending = sorted(regulators, key=lambda node: (node not in regulating, node))
    seen: dict[str, None] = {}
    while pending:
        if (node := pending.pop()) not in seen:
            seen[node] = None
            pending += regulators[node]
    return seen
