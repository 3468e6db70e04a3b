"""What is done to a network in a simulation, and what is counted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

from motifctl.model.network import Network
from motifctl.model.rule import Rule, RuleBuilder, negated
from motifctl.model.space import Duration, format_space, parse_value, split_settings
from motifctl.model.stochastic import StartGroup
from motifctl.model.target import Target, all_of, state_literal
from motifctl.runtime.errors import InputError
from motifctl.simulation.hill import Ode
from motifctl.simulation.rates import Timing, Transition

Activities: TypeAlias = dict[str, float]
ActivitiesLike: TypeAlias = Mapping[str, float] | str

ON_ABOVE = 0.5
COURSE_UNIT = 2**30  # continuous levels are added up as whole multiples of 1 / COURSE_UNIT


@dataclass(frozen=True)
class Experiment:
    """Runs that begin in `start`, under a `hold` of nodes and edges that lasts for `duration`.

    A `temporary` hold is released at the end, and the run goes on as long again without it.
    An `instant` hold only overwrites the first state.

    Held, set and mutated nodes begin at their value, whatever `start` says. A node that none of
    these names begins at random, except that one with a constant rule begins at that constant,
    unless it is `scrambled`. If `start` is a state of an attractor, then `oscillating` lists the
    nodes that change in it, and runs begin anywhere in that attractor.

    The nodes of `groups` that are not given otherwise are drawn with those chances. With a
    `timing`, runs are in continuous time, and with an `ode` they follow that model. `runs`, `steps`
    and `workers` are the options of `simulate`, with None for its defaults.
    """

    network: Network
    hold: Activities = field(default_factory=dict)
    duration: Duration = "permanent"
    start: Activities = field(default_factory=dict)
    seed: int = 0
    scrambled: frozenset[str] = frozenset()
    oscillating: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # on the start and the rates
    groups: tuple[StartGroup, ...] = ()
    timing: Timing | None = None
    ode: Ode | None = None
    runs: int | None = None
    steps: int | None = None
    workers: int | None = None

    def __str__(self) -> str:
        held = f"holding {format_space(self.hold)}" if self.hold else "without a hold"
        end = {"temporary": ", then released", "instant": " for an instant"}.get(self.duration, "")
        return f"{self.network.name} {held}{end}"

    @property
    def release(self) -> bool:
        """Whether a run has a second half, without the hold."""
        return self.duration == "temporary"

    @property
    def until(self) -> float | None:
        """The time at which a run ends or its hold is released, or None if it has steps."""
        return self.ode.until if self.ode else self.timing.until if self.timing else None

    @cached_property
    def switch(self) -> str:
        """The name of an added node that holds the edges for as long as it is on."""
        return self.network.fresh_name("(hold)")

    @cached_property
    def held(self) -> Activities:
        """The nodes that cannot move until the release, among them the `switch`."""
        if self.duration == "instant":
            return {}
        return {self.switch: 1, **{x: on for x, on in self.hold.items() if x in self.network.rules}}

    @cached_property
    def transitions(self) -> dict[str, Transition]:
        """An added node for each size of a rate that depends on the state.

        It is always 0, and its rule is on while its transition can happen. So it is unstable just
        then, and the simulator need know only of rates that never change.
        """
        varying = self.timing.varying if self.timing else ()
        return {self.network.fresh_name(f"(rate {at})"): one for at, one in enumerate(varying)}

    @property
    def given(self) -> Activities:
        """The nodes that do not begin at random, with their values."""
        constants = self.network.constants.items()
        settled = {node: value for node, value in constants if node not in self.scrambled}
        settled |= dict.fromkeys(self.transitions, 0)
        return {**settled, **self.start, **self.network.held, **self.hold, **self.held}

    def scope(self, nodes: Iterable[str]) -> Network:
        """Return the part of the network that can influence `nodes`; no other is simulated.

        A rule with a held edge reads the held value while `switch` is on, and else the regulator.
        """
        network = self.network
        if not self.hold and not self.timing:
            return network.upstream(nodes)
        readings, rules = network.readings(self.hold), dict(network.rules)
        rules |= {node: self._switched(rules[node], read) for node, read in readings.items()}
        rules[self.switch] = Rule.constant(0)
        for node, value in self.timing.blocked if self.timing else ():
            rules[node] = _never_leaving(node, value, rules[node])
        if not self.release:
            rules |= {node: Rule.identity(node) for node in self.held}
        for name, one in self.transitions.items():
            condition = self._switched(one.condition, readings.get(one.node, {}))
            rules[name] = _can_happen(one._replace(condition=condition), rules[one.node])
        whole = replace(network, rules=rules)
        part = whole.upstream(nodes)
        # A node is also influenced by those that only change its rate.
        while missing := [
            name
            for name, one in self.transitions.items()
            if one.node in part.rules and name not in part.rules
        ]:
            part = whole.upstream([*part.nodes, *missing])
        return part

    def about_states(self, target: Target) -> Target:
        """Return a target with a formula in place of `steady`: each node agrees with its rule."""
        if target.steady is None:
            return target
        network, build, agreements = self.network, RuleBuilder(), list[int]()
        if self.duration == "permanent":
            network = network.hold({key: int(on) for key, on in self.hold.items()})
        for node, rule in network.rules.items():
            now, then = build.regulator(node), build.embed(rule)
            agreements += build.any([now, negated(then)]), build.any([negated(now), then])
        formula = build.pruned_rule(negated(build.all(agreements), not target.steady))
        return all_of([replace(target, steady=None), Target({}, formula)])

    def _switched(self, rule: Rule, readings: Activities) -> Rule:
        build = RuleBuilder()

        def read(name: str) -> int:
            if name not in readings:
                return build.regulator(name)
            switch, regulator = build.regulator(self.switch), build.regulator(name)
            if readings[name]:
                return build.any([switch, regulator])
            return build.all([negated(switch), regulator])

        return build.pruned_rule(build.embed(rule, read))


def _never_leaving(node: str, value: int, rule: Rule) -> Rule:
    """Return the rule of a node that follows `rule` only until it has `value`."""
    build = RuleBuilder()
    terms = [build.regulator(node), build.embed(rule)]
    return build.pruned_rule(build.any(terms) if value else build.all(terms))


def _can_happen(transition: Transition, rule: Rule) -> Rule:
    """Return where a transition's condition holds, and its node's `rule` allows it."""
    build, (node, value, _, condition) = RuleBuilder(), transition
    holds, is_on = (build.embed(one) for one in (condition, rule))
    terms = [state_literal(build, node, value), holds, negated(is_on, bool(value))]
    return build.pruned_rule(build.all(terms))


class Tally(NamedTuple):
    """How many runs were made, ended in the target, were undecided, and did both.

    In an `unsettled` run, a node whose last value is counted could still change.
    """

    runs: int = 0
    hits: int = 0
    undecided: int = 0
    undecided_hits: int = 0
    unsettled: int = 0


def read_activities(
    network: Network, given: ActivitiesLike, *, partial: bool, is_hold: bool = True
) -> Activities:
    """Return checked, sorted node values. With `partial` they may lie between 0 and 1.

    A hold may name edges too, but nothing that is mutated.
    """
    if not isinstance(given, str) and not hasattr(given, "items"):
        raise InputError(f"give node states as text like 'A=1,B=0' or a dict, not {given!r}")
    read = network.intervention if is_hold else network.space
    given = network.without_names(given) if is_hold else given
    whole: list[dict[str, int]] = []
    between: list[tuple[str, float]] = []
    for name, written in split_settings(given) if isinstance(given, str) else given.items():
        read({name: 0})  # checks the name
        edge = network.edge(name)
        key = network.node(name) if edge is None else network.edge_key(*edge)
        value = _activity(name, written, partial)
        if value in (0, 1):
            whole.append({key: int(value)})
        elif edge is None:
            between.append((key, value))
        else:
            raise InputError(f"the edge {key} can be held at 0 or 1, not in between")
    activities: Activities = dict(read(*whole))
    for node, value in between:
        if activities.setdefault(node, value) != value:
            raise InputError(f"{node} is set to both {activities[node]} and {value}")
    return dict(sorted(activities.items()))


def _activity(name: str, written: float | str, partial: bool) -> float:
    try:
        value = float(written)
    except (TypeError, ValueError):
        return parse_value(name, written)
    if partial and not 0 <= value <= 1:
        raise InputError(f"{name} can be from 0 to 1, not {written}")
    if not partial and value not in (0, 1):
        hint = "; values in between need the ODE" if 0 < value < 1 else ""
        raise InputError(f"{name} can be 0 or 1 (OFF or ON), not {written}{hint}")
    return value
