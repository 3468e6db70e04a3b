"""The page of a comparison with experiments: those that the model does not reproduce come first."""

from collections.abc import Iterator, Sequence

from motifctl.formats.experiments import ACTIVITIES
from motifctl.model.space import format_space
from motifctl.readouts.comparison import Comparison, ExperimentRow
from motifctl.views.page import Block, Table, counted, describe, percent
from motifctl.views.tables.spaces import names

_GROUPS = {
    False: ("is proven to disagree", "are proven to disagree"),
    None: ("is undecided", "are undecided"),
    True: ("is proven to agree", "are proven to agree"),
}
_MOST_NAMED = 6


@describe.register
def _comparison(result: Comparison) -> Iterator[Block]:
    least = "at least " * any(row.agrees is None for row in result)
    yield (
        f"The model reproduces {least}{result.agree:,} of {counted(result.count, 'experiment')}"
        f" ({percent(result.agree / result.count)})."
    )
    for agrees, verbs in _GROUPS.items():
        if rows := [row for row in result if row.agrees is agrees]:
            yield f"{counted(len(rows), *verbs)}:"
            yield _table(rows, result.inputs)
    if result[0].expected[0] in ACTIVITIES:
        yield "ON or OFF: the node is so in every state of every attractor. Otherwise it is Some."
    else:
        yield "Always, sometimes or never: all, some or none of the attractors meet the target."


def _table(rows: Sequence[ExperimentRow], inputs: Sequence[str]) -> Table:
    return Table.of_columns(
        {
            "Experiment": [row.name for row in rows],
            "Fixed": [format_space(row.fixed) for row in rows],
            "Start": [row.start or "" for row in rows],
            "Target": [row.target for row in rows],
            "Expected": ["/".join(row.expected) for row in rows],
            "Predicted": [row.predicted or "undecided" for row in rows],
            "Attractor at fault": [at_fault(row, inputs) for row in rows],
        }
    )


def at_fault(row: ExperimentRow, inputs: Sequence[str]) -> str:
    """Say what the target's nodes and the free inputs do in a row's counterexample."""
    if (attractor := row.counterexample) is None:
        return ""
    values = {**attractor.fixed, **dict.fromkeys(attractor.oscillating, "osc")}
    shown = dict.fromkeys([*row.nodes, *(node for node in inputs if node not in row.fixed)])
    kind = ", ".join(attractor.phenotypes) or (
        "an oscillation" if attractor.oscillating or attractor.undecided else "a fixed point"
    )
    states = [f"{node}={values.get(node, '?')}" for node in shown]
    return f"{kind}: {names(states, _MOST_NAMED)}" if states else kind
