"""Control sets: holds that force the network into a target, or keep it out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from motifctl.control.criterion import Duration, Semantics
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.result import ListResult, Stop

T = TypeVar("T")
Method = Literal["motif", "exact", "fvs"]

OPTIONAL: Any = {"optional": True}  # a field that is in the JSON only if it is not None
NOT_IN_JSON: Any = {"json": None}

TOO_LONG = "Some settings take too many spaces to list, and their `when` is left out (null)."


@dataclass(frozen=True, kw_only=True)
class ControlSets(ListResult[Space], items="sets"):
    """Holds that force the network into a target, cheapest or smallest first.

    `[{}]` means that nothing need be done, and `[]` that there is no set. `target` has the
    target's plain node states, and `conditions` spells all of it out if there is more.

    These lists go with `sets`, where they were asked for:

    - `costs`: what each set costs;
    - `direct`: whether it holds a node of the target itself;
    - `robustness`: the share of the inputs' settings in which it works;
    - `when`: those settings, as a union of spaces over the inputs;
    - `motifs`: for the motif method, the sequence of motifs that it locks.

    `settings` is the number of settings. The other fields
    repeat the question.
    """

    sets: list[Space]
    count: int
    target: Space
    conditions: str | None = field(default=None, metadata=OPTIONAL)
    method: Method
    costs: list[float] | None = field(default=None, metadata=OPTIONAL)
    direct: list[bool]
    transient: bool
    max_size: int | None
    duration: Duration = "permanent"
    semantics: Semantics = "asynchronous"
    start: str | None = field(default=None, metadata=OPTIONAL)
    min_robustness: float | None = field(default=None, metadata=OPTIONAL)
    robustness: list[float] | None = field(default=None, metadata=OPTIONAL)
    when: list[list[Space] | None] | None = field(default=None, metadata=OPTIONAL)
    motifs: list[list[Space]] | None = field(default=None, compare=False, metadata=NOT_IN_JSON)
    _asked: Target | None = field(default=None, compare=False, repr=False, metadata=NOT_IN_JSON)
    settings: int = field(default=1, metadata=NOT_IN_JSON)
    restricted: bool = field(metadata=NOT_IN_JSON)


def take(
    holds: Iterable[T], limit: int | None, is_not_empty: Callable[[T], object] = bool
) -> tuple[list[T], Stop | None]:
    """Return up to `limit` holds. It does not look for one more, which may take far longer."""
    found: list[T] = []
    with Stoppable() as work:
        for hold in holds:
            found.append(hold)
            if len(found) == limit and is_not_empty(hold):  # the empty hold is the only one
                return found, Stop.LIMIT
    return found, work.stopped


def setting_count(network: Network) -> int:
    """Return how many settings the free inputs have. A multi-valued one has one for each level."""
    inputs, count = set(network.inputs), 1
    for ladder in network.levels.values():
        count *= len(inputs.intersection(ladder.nodes)) + 1
        inputs.difference_update(ladder.nodes)
    return count << len(inputs)


def notes_on_holds(network: Network, holds: Sequence[Space]) -> list[str]:
    """Return what a reader must know about holds that touch an input, or undo a fixed node."""
    states = {
        state for hold in holds for one in hold.items() for state in network.implied(*one).items()
    }
    names = {node: name for name, one in network.levels.items() for node in one.nodes}
    inputs = sorted({names.get(key, key) for key, _ in states if key in network.inputs})
    undone = sorted({key for key, value in states if network.held.get(key, value) != value})
    notes = []
    if inputs:
        notes.append(
            f"{_named(inputs)} {'is an input' if len(inputs) == 1 else 'are inputs'}. To hold an "
            "input is a lasting change of environment, and a release does not undo it: the new "
            "value must last."
        )
    if undone:
        notes.append(
            f"Holding {_named(undone)} overrides what --set or --inputs has fixed. "
            "To fix a node so that no intervention may touch it, use --mutant."
        )
    return notes


def _named(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
