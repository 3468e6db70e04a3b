"""The page of blocking states."""

from collections.abc import Iterator

from motifctl.control.blocking import Blocking
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.spaces import states


@describe.register
def _blocking(result: Blocking) -> Iterator[Block]:
    target = states(result.target) if result.target else "the target"
    yield f"{counted(result.count, 'state')} that may block {target}."
    if result.states:
        yield Table(
            ["#", "Hold"], [(str(i), format_space(s)) for i, s in enumerate(result.states, 1)]
        )
    elif result.complete:
        yield "No motif at or upstream of the target lies on a path to it."
