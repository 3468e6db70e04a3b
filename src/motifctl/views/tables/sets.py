"""The page of control sets."""

from collections.abc import Iterator

from motifctl.control.sets import ControlSets
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.spaces import states

_METHODS = {
    "motif": "by stable motif control",
    "exact": "by exact search",
    "fvs": "by feedback vertex sets, one for each fixed point",
}


@describe.register
def _control_sets(result: ControlSets) -> Iterator[Block]:
    target = states(result.target) if result.target else "the target"
    if result.sets == [{}]:
        yield f"Nothing need be held: every attractor already has {target}."
        return
    limits = "" if result.max_size is None else f" of at most {counted(result.max_size, 'node')}"
    limits += " among the allowed states" if result.restricted else ""
    if not result.sets:
        verb = "There is no control set" if result.complete else "No control set was found"
        yield f"{verb}{limits} for {target}, {_METHODS[result.method]}."
        if result.complete and result.method == "motif" and not result.notes:
            yield "The method is not complete: --method exact may find one."
        return
    yield f"{counted(result.count, 'control set')}{limits} for {target}, {_METHODS[result.method]}."
    yield Table.of_columns(
        {
            "#": [str(number) for number in range(1, result.count + 1)],
            "Size": [str(len(hold)) for hold in result.sets],
            "Cost": [f"{cost:.12g}" for cost in result.costs or ()],
            "Hold": list(map(format_space, result.sets)),
            "Note": ["holds a target node" if direct else "" for direct in result.direct],
        }
    )
    lasting = (
        "and it stays there after release" if result.transient else "for as long as it is held"
    )
    yield f"Each set forces the network into the target from any state, {lasting}."
