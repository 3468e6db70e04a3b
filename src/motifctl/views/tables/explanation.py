"""The page of an explanation."""

from collections.abc import Callable, Iterator, Sequence

from motifctl.control.motif.explanation import Explanation, MotifAccount
from motifctl.model.space import Space, format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.spaces import names, target_words

_MOST_SHOWN = 6


@describe.register
def _explanation(result: Explanation) -> Iterator[Block]:
    labels = {tuple(one.motif.items()): f"M{n}" for n, one in enumerate(result.motifs, 1)}

    def label(motif: Space) -> str:
        return labels.get(tuple(motif.items())) or _braced([motif])

    if result.target is not None:  # the answer to the question comes before the reference tables
        yield from _commitment(result, label)
    yield f"{counted(len(result.motifs), 'stable motif')}."
    if not result.motifs:
        return
    yield Table.of_columns(
        {
            "Motif": [label(one.motif) for one in result.motifs],
            "Node states": [format_space(one.motif) for one in result.motifs],
            "Driver sets": [_braced(one.drivers) for one in result.motifs],
            "First appears": [_stage(one) for one in result.motifs],
        }
    )
    yield "Holding a driver set locks its motif, in the stage where the motif first appears."
    rows = [
        (label(one.motif), f"{node}={value}", "  or  ".join(map(_term, one.terms[node])))
        for one in result.motifs
        for node, value in one.motif.items()
    ]
    yield Table(["Motif", "State", "Kept by the rule's term"], rows)


def _commitment(result: Explanation, label: Callable[[Space], str]) -> Iterator[Block]:
    target = target_words(result.target or {}, result.conditions, result._asked)
    if result.subsets == [[]]:
        yield f"Every sequence of motifs leads to {target}."
    elif result.subsets:
        yield f"Every sequence with all the motifs of a row leads to {target}:"
        subsets = [
            (str(number), " + ".join(map(label, one)), _braced(one))
            for number, one in enumerate(result.subsets, 1)
        ]
        yield Table(["#", "Motifs", "Node states"], subsets)
    elif result.complete:
        yield f"No set of motifs commits the network to {target}."
    if locks := [lock for lock in result.locks or () if lock.hold]:
        order = [
            (format_space(lock.hold), ", then ".join(map(label, lock.motifs))) for lock in locks
        ]
        yield Table(["Control set", "Locks"], order)


def _stage(account: MotifAccount) -> str:
    if not account.context:
        return "at the root"
    fixed = [f"{node}={value}" for node, value in account.context.items()]
    return f"after {names(fixed, _MOST_SHOWN)}"


def _braced(spaces: Sequence[Space]) -> str:
    shown = " ".join("{" + format_space(space) + "}" for space in spaces[:_MOST_SHOWN])
    more = len(spaces) - _MOST_SHOWN
    return f"{shown} and {more:,} more (see --json)" if more > 0 else shown


def _term(term: Space) -> str:
    return " & ".join(node if value else f"!{node}" for node, value in term.items())
