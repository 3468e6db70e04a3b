"""Comparing our answer with the known one and with each peer's."""

from collections.abc import Collection, Iterator
from importlib import import_module
from typing import NamedTuple

from benchmarks import answers
from benchmarks.answers import Answer, Space
from benchmarks.harness import Caps, Status, measure
from benchmarks.query import Query
from benchmarks.runner import OURS, Row


class Finding(NamedTuple):
    """A difference between answers, or a crash of ours. Unless `excused`, it fails the run."""

    text: str
    excused: bool = False


def judge(row: Row, refereed: Collection[str], caps: Caps) -> Iterator[Finding]:
    """Yield what is amiss in a row. Differences with the `refereed` peers go to the referee."""
    query, ours = row.query, row.found.get(OURS)
    if ours is not None and ours.status == Status.ERROR:
        yield Finding(f"{query.id}: {OURS} failed: {ours.reason}")
    if ours is None or not ours.solved:
        return
    others = {name: one.answer for name, one in row.found.items() if one.solved and name != OURS}
    if query.expected is not None:
        others["the known answer"] = query.expected
    for name, theirs in others.items():
        if differences := answers.differences(ours.answer, theirs):
            ruling = _referee(query, ours.answer, theirs, caps) if name in refereed else Finding("")
            text = f"{query.id} differs from {name}: {'; '.join(differences)}. {ruling.text}"
            yield Finding(text.strip(), ruling.excused)


def _referee(query: Query, ours: Answer, theirs: Answer, caps: Caps) -> Finding:
    """Judge the disputed control sets by the attractors that AEON finds under each.

    Some peers look at trap spaces only. They miss a set that works through a free node that
    never moves, and accept one that leaves a motif-avoidant attractor. So we are right if each
    set that only we give works, and each set of theirs that contains none of ours fails.
    """
    aeon = import_module("benchmarks.tools.aeon")
    our_sets, their_sets = answers.sets_of(ours), answers.sets_of(theirs)
    extra = [hold for hold in our_sets if hold not in their_sets]
    missing = [hold for hold in their_sets if not _contains_any(hold, our_sets)]

    def our_mistake() -> str | None:
        for holds, should_work in ((extra, True), (missing, False)):
            for hold in holds:
                if aeon.works(query, hold) != should_work:
                    return f"{{{answers.spell(hold)}}} {'fails' if should_work else 'works'}"
        return None

    ruling = measure(our_mistake, caps, repeats=1)
    if not ruling.solved:
        return Finding(f"AEON cannot settle it: {ruling.status} {ruling.reason}")
    if ruling.answer:
        return Finding(f"By AEON's attractors, {ruling.answer}.")
    return Finding("AEON's attractors bear ours out.", excused=True)


def _contains_any(hold: Space, sets: list[Space]) -> bool:
    return any(one.items() <= hold.items() for one in sets)
