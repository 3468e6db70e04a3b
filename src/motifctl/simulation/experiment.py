"""What is done to a network in a simulation, and what is counted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.space import format_space, parse_value, split_settings
from motifctl.runtime.errors import InputError

Activities: TypeAlias = dict[str, float]
ActivitiesLike: TypeAlias = Mapping[str, float] | str

ON_ABOVE = 0.5
COURSE_UNIT = 2**30  # continuous levels are added up as whole multiples of 1 / COURSE_UNIT


@dataclass(frozen=True)
class Experiment:
    """Runs that begin in `start` under `hold`. With `release`, as long again without it follows.

    Held nodes begin at their held value, whatever `start` says. Of the nodes that neither
    names, those with a constant rule begin at that constant, unless they are `scrambled`,
    and the others at random.
    """

    network: Network
    hold: Activities = field(default_factory=dict)
    release: bool = False
    start: Activities = field(default_factory=dict)
    seed: int = 0
    scrambled: frozenset[str] = frozenset()

    def __str__(self) -> str:
        held = f"holding {format_space(self.hold)}" if self.hold else "without a hold"
        return f"{self.network.name} {held}{', then released' if self.release else ''}"

    @property
    def given(self) -> Activities:
        """The nodes that do not begin at random, with their values."""
        constants = self.network.constants.items()
        settled = {node: value for node, value in constants if node not in self.scrambled}
        return {**settled, **self.start, **self.hold}

    def scope(self, nodes: Iterable[str]) -> Network:
        """Return the part of the network that can influence `nodes`; no other is simulated."""
        network = self.network
        if self.hold and not self.release:
            kept = {node: Rule.identity(node) for node in self.hold}
            network = replace(network, rules={**network.rules, **kept})
        return network.upstream(nodes)


class Tally(NamedTuple):
    """How many runs were made, ended in the target, were undecided, and did both."""

    runs: int = 0
    hits: int = 0
    undecided: int = 0
    undecided_hits: int = 0


def read_nodes(network: Network, names: Iterable[str] | str) -> list[str]:
    """Return the checked nodes of a list, or of text like `A,B`, each once."""
    listed = filter(None, map(str.strip, names.split(","))) if isinstance(names, str) else names
    nodes: list[str] = []
    for name in listed:
        graded = name in network.levels and name not in network.rules
        nodes += network.levels[name].nodes if graded else [network.node(name)]
    if not nodes:
        raise InputError("the list of nodes is empty")
    return list(dict.fromkeys(nodes))


def read_activities(network: Network, given: ActivitiesLike, *, partial: bool) -> Activities:
    """Return checked, sorted node values. With `partial` they may lie between 0 and 1."""
    whole: list[dict[str, int]] = []
    between: list[tuple[str, float]] = []
    for name, written in split_settings(given) if isinstance(given, str) else given.items():
        node, value = network.node(name), _activity(name, written, partial)
        if value in (0, 1):
            whole.append({node: int(value)})
        else:
            between.append((node, value))
    activities: Activities = dict(network.space(*whole))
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
