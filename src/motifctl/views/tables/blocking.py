"""The page of blocking: the paper's candidates, or the proven sets."""

from collections.abc import Iterator
from itertools import zip_longest

from motifctl.control.blocking import Blocking
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.control_sets import PASSING, set_blocks
from motifctl.views.tables.spaces import hold_cell, target_words

_PROVEN = "proven: no attractor meets the target"
_UNDECIDED = "undecided"
_NOT_ENOUGH = "not enough: an attractor still meets the target"
_FORCES = "FORCES the target: every attractor meets it"
_ORDER = _PROVEN, _UNDECIDED, _NOT_ENOUGH, _FORCES  # the most useful candidates come first


@describe.register
def _blocking(result: Blocking) -> Iterator[Block]:
    if result.sets is not None:
        yield from set_blocks(result)
        return
    target = target_words(result.target, result.conditions, result._asked)
    yield f"{counted(result.count, 'state')} that may block {target}."
    if result.states:
        tests = list(map(_test, result.proven or (), result.forces or ()))
        rows = zip_longest(map(hold_cell, result.states), tests, fillvalue=_UNDECIDED)
        ranked = sorted(rows, key=lambda row: _ORDER.index(row[1]))
        yield Table.of_columns(
            {
                "#": [str(number) for number in range(1, len(ranked) + 1)],
                "Hold": [hold for hold, _ in ranked],
                "While held": [test for _, test in ranked],
            }
        )
        if _PROVEN in tests and not (result._asked and result._asked.oscillating):
            yield PASSING
    elif result.complete and not result.restricted:
        yield "No motif at or upstream of the target lies on a path to it."


def _test(proven: bool | None, forces: bool | None) -> str:
    if proven:
        return _PROVEN
    if forces:
        return _FORCES
    return _UNDECIDED if proven is None else _NOT_ENOUGH
