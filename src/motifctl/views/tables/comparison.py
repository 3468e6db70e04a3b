"""The page of a comparison with experiments: those that the model does not reproduce come first."""

from collections.abc import Iterator, Sequence

from motifctl.formats.experiments import ACTIVITIES
from motifctl.model.space import format_space
from motifctl.readouts.comparison import Comparison, ExperimentRow, Ranking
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


@describe.register
def _ranking(result: Ranking) -> Iterator[Block]:
    if not result.variants:
        yield "No variant was finished."
        return
    found = list(result.variants.values())
    some = "" if len(found) == result.count else f"{len(found):,} of "
    experiments = counted(found[0].count, "experiment")
    yield f"{some}{counted(result.count, 'variant')}, by how many of {experiments} each reproduces."
    scores = [one.agree for one in found]

    def named(one: Comparison, agrees: bool | None) -> str:
        rows = [row.name for row in one if row.agrees is agrees]
        return names(rows, _MOST_NAMED) if rows else ""

    yield Table.of_columns(
        {
            "Rank": [str(scores.index(one.agree) + 1) for one in found],
            "Variant": result.ranking,
            "Agree": [f"{one.agree:,}" for one in found],
            "Share": [percent(one.agree / one.count) for one in found],
            "Proven to disagree": [named(one, False) for one in found],
            "Undecided": [named(one, None) for one in found],
        }
    )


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
    states += [f"if {node} is {rule}" for node, rule in (row.rules or {}).items()]
    return f"{kind}: {names(states, _MOST_NAMED)}" if states else kind
