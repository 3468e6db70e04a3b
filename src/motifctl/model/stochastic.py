"""What a model's file says about simulating it: start states, rates and a time to stop.

They count only where the user asks for them, with the word `file`.
"""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from motifctl.model.rule import Rule
from motifctl.model.space import Space

FILE = "file"
# How a reader's note says that the start or the rates are used only if they are asked for.
POINTERS = {"start": "without --start file", "rates": "only with --rates file"}

# A rate's sizes, each with the states in which it has that size. In all others the rate is 0.
# A size that is above 0 but depends on a parameter with no value is that parameter's name.
Rate: TypeAlias = tuple[tuple[float | str, Rule], ...]
# The ways in which some nodes start together, each with its chance. These add up to 1.
StartGroup: TypeAlias = tuple[tuple[float, Space], ...]


class Rates(NamedTuple):
    """How fast a node turns on while it is off, and off while it is on."""

    up: Rate
    down: Rate


@dataclass(frozen=True)
class Stochastic:
    """The file's settings for runs in continuous time. They know nothing of what is held.

    A start state is drawn from each of `starts` in turn, and a later group overwrites an earlier
    one. A node in no group starts at 0 or 1 with equal chances. `unsupported` has the reasons
    why runs with these rates would differ from MaBoSS's.
    """

    starts: tuple[StartGroup, ...] = ()
    rates: Mapping[str, Rates] = field(default_factory=dict)
    max_time: float | None = None
    unsupported: tuple[str, ...] = ()

    @property
    def sizes(self) -> set[float | str]:
        """All sizes that some rate can have, but 0."""
        return {size for both in self.rates.values() for rate in both for size, _ in rate}

    def start_groups(self, nodes: Container[str]) -> tuple[StartGroup, ...]:
        """Return the same start for some `nodes`, in groups that share no node."""
        last = {node: at for at, group in enumerate(self.starts) for node in group[0][1]}
        groups = []
        for at, group in enumerate(self.starts):
            own = [node for node in sorted(group[0][1]) if last[node] == at and node in nodes]
            chances: dict[tuple[int, ...], float] = {}
            for chance, state in group if own else ():
                values = tuple(state[node] for node in own)
                chances[values] = chances.get(values, 0) + chance
            groups.append(
                tuple((chances[one], dict(zip(own, one, strict=True))) for one in sorted(chances))
            )
        return tuple(sorted(filter(None, groups), key=lambda group: min(group[0][1])))

    def certain_start(self) -> Space:
        """Return the nodes that start at the same value in every run, with those values."""
        values: dict[str, set[int]] = {}
        for group in self.starts:
            values |= {node: {state[node] for _, state in group} for node in group[0][1]}
        return {node: min(some) for node, some in sorted(values.items()) if len(some) == 1}


def is_file(option: object) -> bool:
    """Whether a start or rates are to be those of the model's own file."""
    return isinstance(option, str) and option.strip() == FILE


def still_due(notes: Iterable[str], options: Mapping[str, object]) -> list[str]:
    """Return some notes without the reader's pointers to a `file` option that is given already."""
    heeded = [words for name, words in POINTERS.items() if is_file(options.get(name))]
    return [note for note in notes if not any(words in note for words in heeded)]
