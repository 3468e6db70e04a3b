"""The page of fates: how some nodes behave, and under which inputs."""

from collections.abc import Iterator

from motifctl.model.space import format_space
from motifctl.readouts.fates import Fate, Fates
from motifctl.views.conditions import format_when
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.scores import MEAN, score_cell, score_words
from motifctl.views.tables.spaces import names

_WIDEST_HEADS = 70
_MOST_INPUTS_NAMED = 12


def _condition(fate: Fate, settings: int) -> str:
    """Say in which of all `settings` a fate occurs."""
    words = format_when(fate.when, fate.settings / settings, longest=160)
    if fate.depends_on:
        words += f"; depends most on {', '.join(fate.depends_on[:4])}"
    return words


@describe.register
def _fates(result: Fates) -> Iterator[Block]:
    amount = ("" if result.complete else "At least ") + counted(len(result.fates), "fate")
    amount += "" if result.start is None else f" that can be reached from {result.start}"
    amount += f" under {format_space(result.hold)}" if result.hold else ""
    if not result.fates:
        yield "No fate was found."
        return
    if result.network and result.network.unknown:
        yield f"{amount} in {counted(result.settings, 'setting')}."
    elif result.inputs:
        inputs = names(result.inputs, _MOST_INPUTS_NAMED)
        yield f"{amount} in {counted(result.settings, 'setting')} of the inputs {inputs}."
    else:
        yield f"{amount}. The network has no free input."
    yield from _table(result)
    if any("osc" in fate.nodes.values() for fate in result.fates):
        yield "1 is ON, 0 is OFF, and osc oscillates."
    if result.score_text:
        yield score_words(result.score_text)
    if result.score is not None and len(result.fates) > 1:
        yield f"Its mean, {MEAN}, is {score_cell(result.score)}."
    total = sum(fate.settings for fate in result.fates)
    if result.settings > 1 and total > result.settings:
        yield "Some settings have several fates: the start, or chance, decides between them."
    elif result.settings > 1 and result.complete:
        yield "Each setting has exactly one fate."


def _table(result: Fates) -> Iterator[Block]:
    fates = result.fates
    states = {node: [str(fate.nodes[node]) for fate in fates] for node in fates[0].nodes}
    if sum(len(node) + 2 for node in states) > _WIDEST_HEADS:
        constant = [f"{node}={cells[0]}" for node, cells in states.items() if len(set(cells)) == 1]
        states = {node: cells for node, cells in states.items() if len(set(cells)) > 1}
        if constant:
            yield f"In all of these: {names(constant)}"
    columns, nodes = list(states.items()), range(len(states))
    if sum(len(node) + 2 for node in states) > _WIDEST_HEADS:
        texts = [names([f"{node}={fate.nodes[node]}" for node in states]) for fate in fates]
        columns, nodes = [("Fate", texts)], range(0)
    if any(fate.phenotypes for fate in fates):
        columns.append(("Phenotype", [", ".join(fate.phenotypes) for fate in fates]))
    if result.score_text:
        columns.append(("Score", [score_cell(fate.score) for fate in fates]))
    is_unknown = bool(result.network and result.network.unknown)
    if result.inputs or is_unknown:
        columns.append(("Settings", [counted(fate.settings, " ", " ").strip() for fate in fates]))
    if result.inputs:
        columns.append(
            (
                "In some completion when" if is_unknown else "When",
                [_condition(fate, result.settings) for fate in fates],
            )
        )
    if columns:
        heads, cells = zip(*columns, strict=True)
        yield Table(heads, list(zip(*cells, strict=True)), states=nodes)
