"""The page of blocking: the paper's candidates, or the proven sets."""

from collections.abc import Iterator

from motifctl.control.blocking import Blocking
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.sets import set_blocks, target_words


@describe.register
def _blocking(result: Blocking) -> Iterator[Block]:
    if result.sets is not None:
        yield from set_blocks(result)
        return
    target = target_words(result.target, result.conditions)
    yield f"{counted(result.count, 'state')} that may block {target}."
    if result.states:
        yield Table.of_columns(
            {
                "#": [str(number) for number in range(1, len(result.states) + 1)],
                "Hold": list(map(format_space, result.states)),
                "While held": list(map(_test, result.proven or (), result.forces or ())),
            }
        )
    elif result.complete and not result.restricted:
        yield "No motif at or upstream of the target lies on a path to it."


def _test(proven: bool | None, forces: bool | None) -> str:
    if proven:
        return "proven: no attractor meets the target"
    if forces:
        return "FORCES the target: every attractor meets it"
    return "undecided" if proven is None else "not enough: an attractor still meets the target"
