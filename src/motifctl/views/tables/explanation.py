"""The page of an explanation."""

from collections.abc import Iterator, Sequence

from motifctl.control.explanation import Explanation
from motifctl.model.space import Space, format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.sets import target_words


@describe.register
def _explanation(result: Explanation) -> Iterator[Block]:
    labels = {tuple(one.motif.items()): f"M{n}" for n, one in enumerate(result.motifs, 1)}

    def label(motif: Space) -> str:
        return labels.get(tuple(motif.items())) or _braced([motif])

    yield f"{counted(len(result.motifs), 'stable motif')}. Holding any driver set locks its motif."
    if result.motifs:
        yield Table.of_columns(
            {
                "Motif": [label(one.motif) for one in result.motifs],
                "Node states": [format_space(one.motif) for one in result.motifs],
                "Driver sets": [_braced(one.drivers) for one in result.motifs],
                "First appears": [
                    "later" if one.context else "at the root" for one in result.motifs
                ],
            }
        )
        rows = [
            (label(one.motif), f"{node}={value}", "  or  ".join(map(_term, one.terms[node])))
            for one in result.motifs
            for node, value in one.motif.items()
        ]
        yield Table(["Motif", "State", "Kept by the rule's term"], rows)
    if result.target is None:
        return
    target = target_words(result.target, result.conditions)
    if result.subsets == [[]]:
        yield f"Every sequence of motifs leads to {target}."
    elif result.subsets:
        yield f"Every sequence with all the motifs of a row leads to {target}:"
        subsets = [(str(i), " + ".join(map(label, one))) for i, one in enumerate(result.subsets, 1)]
        yield Table(["#", "Motifs"], subsets)
    elif result.complete:
        yield f"No set of motifs commits the network to {target}."
    if locks := [lock for lock in result.locks or () if lock.hold]:
        order = [
            (format_space(lock.hold), ", then ".join(map(label, lock.motifs))) for lock in locks
        ]
        yield Table(["Control set", "Locks"], order)


def _braced(spaces: Sequence[Space]) -> str:
    return " ".join("{" + format_space(space) + "}" for space in spaces)


def _term(term: Space) -> str:
    return " & ".join(node if value else f"!{node}" for node, value in term.items())
