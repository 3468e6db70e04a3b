"""The page of a checked intervention."""

from collections.abc import Iterator, Sequence

from motifctl.control.verdict import Verdict
from motifctl.model.space import Space, format_space
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.attractors import attractor_blocks
from motifctl.views.tables.sets import settings_words, target_words
from motifctl.views.tables.simulation import percent
from motifctl.views.tables.spaces import names, states

_VERDICTS = {True: "proven", False: "refuted", None: "undecided"}
_WEAKER_CLAIMS = {
    "trap-spaces": "every minimal trap space of the held network lies inside it",
    "fixed-points": "the held network has a fixed point, and every one meets it",
}
_WHEN = {"permanent": "while held", "temporary": "after release", "instant": "after the flip"}


@describe.register
def _verdict(result: Verdict) -> Iterator[Block]:
    target = target_words(result.target, result.conditions)
    start = "" if result.start is None else f", starting from {result.start}"
    yield f"Does holding {format_space(result.hold) or 'nothing'} force {target}{start}?"
    yield Table(["Test", "Verdict", "Claim"], list(_tests(result)))
    if result.robustness is not None:
        share = f"{percent(result.robustness)} of the {counted(result.settings, 'setting')}"
        yield f"While held, it works in {share}: {settings_words(result.when, result.robustness)}."
    if result.chain:
        yield f"The hold forces, in turn: {_updates(result.chain)}."
    if result.trap_space is not None:
        yield f"This minimal trap space does not lie inside the target: {states(result.trap_space)}"
    if result.counterexample is None:
        return
    if result.origin is not None:
        yield f"The escape begins in the state {states(result.origin)}."
        if result.path:
            yield f"These updates, in turn, lead astray: {_updates(result.path)}."
    yield f"This attractor misses the target {_WHEN[result.refutes or 'permanent']}:"
    yield from attractor_blocks([result.counterexample])


def _tests(result: Verdict) -> Iterator[tuple[str, str, str]]:
    if result.semantics != "asynchronous":
        yield result.semantics, _VERDICTS[result.permanent], _WEAKER_CLAIMS[result.semantics]
        return
    held = "of the held network" if result.start is None else "reached while held"
    yield "permanent", _VERDICTS[result.permanent], f"every attractor {held} meets it"
    yield "transient", _VERDICTS[result.transient], "every attractor reached after release meets it"
    if result.duration == "instant":
        yield "instant", _VERDICTS[result.instant], "every attractor reached after a flip meets it"


def _updates(steps: Sequence[Space]) -> str:
    return names(list(map(format_space, steps)))
