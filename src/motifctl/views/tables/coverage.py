"""The report's matrix of treatments by variants."""

from collections.abc import Iterator

from motifctl.control.coverage import Coverage
from motifctl.model.space import format_treatment
from motifctl.views.page import Block, Illustrated, Table, counted, describe, percent
from motifctl.views.tables.spaces import hold_cell

_MOST_COLUMNS = 60  # of more variants, those that respond alike share a column
_MOST_GROUPS = 100


@describe.register
def _coverage(result: Coverage) -> Iterator[Block]:
    rows, every = result.rows, counted(len(result.variants), "variant")
    if not rows:
        yield f"No hold was decided in all of the {every}."
        return
    yield f"In which of the {every} each hold works. Yes and no are proven."
    groups = [[name] for name in result.variants]
    if is_grouped := len(groups) > _MOST_COLUMNS:
        alike: dict[tuple[bool, ...], list[str]] = {}
        for name in result.variants:
            alike.setdefault(tuple(name in row.works_in for row in rows), []).append(name)
        groups = sorted(alike.values(), key=len, reverse=True)
    shown = groups[:_MOST_GROUPS]
    heads = [
        Illustrated(f"{first} + {len(others):,}" if others else first, names=[first, *others])
        for first, *others in shown
    ]
    lines = [
        [
            hold_cell(row.hold, text=format_treatment(row.treatment or [])),
            percent(row.share),
            *("yes" if group[0] in row.works_in else "no" for group in shown),
        ]
        for row in rows
    ]
    yield Table(["Hold", "Share", *heads], lines, keys=1, states=range(2, len(heads) + 2))
    yield "Share is the weight of the variants with a yes. A hold has no effect on a mutated node."
    if is_grouped:
        yield "Variants that respond alike share a column. Its head names one, and counts the rest."
    if left_out := sum(map(len, groups[_MOST_GROUPS:])):
        yield f"The table leaves out {counted(left_out, 'variant')} with rarer responses."
    if result.idle:
        others = counted(result.idle, "other single hold works", "other single holds work")
        yield f"{others} just where no hold is needed."
