"""Pages for control sets, blocking states, verdicts and explanations."""

from collections.abc import Iterator, Sequence

from motifctl.control.blocking import Blocking
from motifctl.control.explanation import Explanation
from motifctl.control.sets import ControlSets
from motifctl.control.verdict import Verdict
from motifctl.model.space import Space, format_space
from motifctl.views.landscape import attractor_blocks, states
from motifctl.views.page import Block, Table, counted, describe

_METHODS = {
    "motif": "by stable motif control",
    "exact": "by exact search",
    "fvs": "by feedback vertex sets, one for each fixed point",
}
_VERDICTS = {True: "proven", False: "refuted", None: "undecided"}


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


@describe.register
def _blocking(result: Blocking) -> Iterator[Block]:
    target = states(result.target) if result.target else "the target"
    yield f"{counted(result.count, 'state')} that may block {target}."
    if result.states:
        yield Table(
            ["#", "Hold"], [(str(i), format_space(s)) for i, s in enumerate(result.states, 1)]
        )
    elif result.complete:
        yield "No motif at or upstream of the target lies on a path to it."


@describe.register
def _verdict(result: Verdict) -> Iterator[Block]:
    target = states(result.target) if result.target else "the target"
    yield f"Does holding {format_space(result.hold) or 'nothing'} force {target}?"
    rows = [
        ("permanent", _VERDICTS[result.permanent], "every attractor of the held network meets it"),
        (
            "transient",
            _VERDICTS[result.transient],
            "every attractor reached after release meets it",
        ),
    ]
    yield Table(["Test", "Verdict", "Claim"], rows)
    if result.counterexample is not None:
        when = "while held" if result.permanent is False else "after release"
        yield f"This attractor escapes {when}:"
        yield from attractor_blocks([result.counterexample])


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
    target = states(result.target) if result.target else "the target"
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
