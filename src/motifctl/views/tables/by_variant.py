"""The page of one question that is asked of each variant."""

from collections.abc import Iterator, Mapping
from typing import Any

from motifctl.control.by_variant import ByVariant
from motifctl.control.verdict import Verdict
from motifctl.model.space import format_space
from motifctl.readouts.fates import Fates
from motifctl.verification.simulation import Simulation
from motifctl.views.page import Block, Table, counted, describe, percent
from motifctl.views.tables.control_sets import OVERLOOKED, settings_words
from motifctl.views.tables.scores import score_cell, score_words
from motifctl.views.tables.simulation import conditions_of_runs, estimate
from motifctl.views.tables.spaces import MOST_NAMED, names, target_words
from motifctl.views.tables.verdict import tests


@describe.register(ByVariant)
def _by_variant(result: ByVariant[Any]) -> Iterator[Block]:
    if not result.variants:
        yield "No variant was finished."
        return
    first = next(iter(result.variants.values()))
    each = counted(result.count, "variant")
    each = each if len(result.variants) == result.count else f"{len(result.variants):,} of {each}"
    held = ", ".join(result.parts) or format_space(result.hold)
    if isinstance(first, Verdict):
        target = target_words(first.target, first.conditions, first._asked)
        start = "" if first.start is None else f", starting from {first.start}"
        aim = "block" if first.blocks else "force"
        yield f"Does holding {held or 'nothing'} {aim} {target} in {each}{start}?"
        yield _table([(name, _verdict(one)) for name, one in result.variants.items()])
        yield f"It is proven in variants with {percent(result.share or 0)} of the weight."
        yield from filter(None, [OVERLOOKED.get(first.semantics)])
    elif isinstance(first, Fates):
        start = "" if first.start is None else f" that can be reached from {first.start}"
        yield f"The fates of {each}{start}{f' under {held}' * bool(held)}."
        has_settings = any(one.settings > 1 for one in result.variants.values())
        rows = ((name, _fates(one, has_settings)) for name, one in result.variants.items())
        yield _table([(name, row) for name, some in rows for row in some])
        yield "1 is ON, 0 is OFF, and osc oscillates."
        if first.score_text:
            yield score_words(first.score_text)
    else:
        yield f"In each of {each}: {conditions_of_runs(first, result.hold)}"
        yield _table([(name, _runs(one)) for name, one in result.variants.items()])
    partial = [name for name, one in result.variants.items() if not one.complete]
    if 0 < len(partial) < len(result.variants):
        yield f"The answer is partial for {names(partial, MOST_NAMED)}."


def _table(rows: list[tuple[str, Mapping[str, str]]]) -> Table:
    """Leave out the empty columns. A head that ends in a space is not the node of that name."""
    order = dict.fromkeys(head for _, row in rows for head in row)
    heads = [head for head in order if any(row.get(head) for _, row in rows)]
    cells = [[name, *(row.get(head, "") for head in heads)] for name, row in rows]
    return Table(["Variant", *map(str.strip, heads)], cells, keys=1)


def _verdict(result: Verdict) -> dict[str, str]:
    row = {test.capitalize(): verdict for test, verdict, _ in tests(result)}
    if result.robustness is not None:
        row["Robustness"] = percent(result.robustness)
    if result.smaller_parts is not None:
        row["Smaller part that works"] = ", ".join(result.smaller_parts) or "nothing"
    if result.minimal is not None:
        row["Minimal"] = "yes" if result.minimal else "no"
    failing = result.counterexample if result.failed else None
    return row | {"May end in": ", ".join(failing.phenotypes) if failing else ""}


def _fates(result: Fates, has_settings: bool) -> Iterator[dict[str, str]]:
    for fate in result.fates:
        row = {node: str(value) for node, value in fate.nodes.items()}
        row["Score "] = score_cell(fate.score)
        row["Phenotype "] = ", ".join(fate.phenotypes)
        if has_settings:
            row["Settings "] = f"{fate.settings:,} of {result.settings:,}"
        if has_settings and not (result.network and result.network.unknown):
            row["When "] = settings_words(fate.when, fate.settings / result.settings)
        yield row


def _runs(result: Simulation) -> dict[str, str]:
    row = {node: percent(level) for node, level in (result.levels or {}).items()}
    row["Mean score "] = score_cell(result.score)
    if result.fraction is not None:
        target = target_words(result.target, result.conditions, result.target_text)
        row[f"In {target} at the end"] = estimate(result.fraction, result.interval)
        row["Undecided runs"] = f"{result.undecided:,}" if result.undecided else ""
    return row
