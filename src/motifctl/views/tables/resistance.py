"""The page of the mutations that resist a treatment."""

from collections.abc import Iterator
from math import prod

from motifctl.control.resistance import Resistance
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.control_sets import (
    OVERLOOKED,
    counted_settings,
    family_words,
    shows_families,
)
from motifctl.views.tables.spaces import target_words


@describe.register
def _resistance(result: Resistance) -> Iterator[Block]:
    target = target_words(result.target, result.conditions, result._asked)
    treated = f"holding {format_space(result.hold or {}) or 'nothing'}"
    aim = f"{target} from {result.start or 'every state'}"
    limits = "" if result.max_size is None else f" of size {result.max_size} or less"
    limits += " among the allowed states" if result.restricted else ""
    about = f"of mutations{limits} under which {treated} no longer forces {aim}."
    if result.sets == [{}]:
        yield f"Even without a further mutation, {treated} does not force {aim}."
        yield "To see how the network escapes, use check."
    elif result.sets:
        yield f"{counted(result.count, 'minimal set')} {about}"
        yield from _table(result)
        yield "With each set, the network can miss the target. It need not do so in every run."
    else:
        yield f"There is no set {about}" if result.complete else f"No set was found {about}"
    if result.semantics in OVERLOOKED:
        yield f"Holds were judged by the {result.semantics} semantics."
        yield OVERLOOKED[result.semantics]
    elif result.sets and result.settings > 1:
        yield f"It is enough that the hold fails in one of {counted_settings(result)}."


def _table(result: Resistance) -> Iterator[Block]:
    is_merged = shows_families(result)
    families = [family for _, family in result._families or ()] if is_merged else []
    rows = families or [[[state] for state in one.items()] for one in result.sets]
    yield Table.of_columns(
        {
            "#": [str(number) for number in range(1, len(rows) + 1)],
            "Size": [str(len(row)) for row in rows],
            "Sets": [f"{prod(map(len, family)):,}" for family in families],
            "Mutations": list(map(family_words, rows)),
        }
    )
    if is_merged:
        yield 'Each row is a family: take one mutation of each "or". --expand lists the sets.'
