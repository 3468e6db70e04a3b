"""The page of a checked intervention."""

from collections.abc import Iterator, Mapping, Sequence

from motifctl.control.verdict import Verdict
from motifctl.model.attractor import Attractor
from motifctl.model.space import Space, format_space
from motifctl.model.target import Target
from motifctl.views.page import Block, Table, describe, percent
from motifctl.views.tables.attractors import attractor_summary, cycle_table
from motifctl.views.tables.control_sets import OVERLOOKED, counted_settings, where
from motifctl.views.tables.spaces import (
    MOST_NAMED,
    MOST_SPELLED,
    briefly,
    names,
    target_words,
)

_VERDICTS = {True: "proven", False: "refuted", None: "undecided"}
_WEAKER_CLAIMS = {
    "trap-spaces": "{every} minimal trap space of the held network lies inside it",
    "fixed-points": "the held network has a fixed point, and {every} fixed point meets it",
}
_WHEN = {"permanent": "while held", "temporary": "after release", "instant": "after the flip"}
_BEGINNINGS = {
    "permanent": "From a start state with the hold applied",
    "temporary": "After a release",
    "instant": "After the flip",
}


@describe.register
def _verdict(result: Verdict) -> Iterator[Block]:
    target = target_words(result.target, result.conditions, result._asked)
    start = "" if result.start is None else f", starting from {result.start}"
    held = ", ".join(result.parts) if result.treatment else format_space(result.hold)
    yield (
        f"Does holding {held or 'nothing'} {'block' if result.blocks else 'force'} {target}{start}?"
    )
    yield Table(["Test", "Verdict", "Claim"], list(tests(result)))
    if result.robustness is not None:
        share = f"{percent(result.robustness)} of {counted_settings(result, '')}"
        when = "while held and after release" if result.must_last else _WHEN[result.duration]
        share += where(result, result.when, result.robustness)
        yield f"{when.capitalize()}, it works in {share}."
    if result.smaller_parts is not None:
        smaller = ", ".join(result.smaller_parts)
        yield (
            f"A smaller part of it works: {smaller}."
            if smaller
            else "It is needless: to hold nothing works."
        )
    elif result.minimal is not None:
        yield (
            "It is minimal: no smaller part of it works."
            if result.minimal
            else "No smaller part of it works either."
        )
    if result.permanent and result.certified is False:
        yield "The hold is not certified."
    if result.permanent and result.semantics in OVERLOOKED:
        yield OVERLOOKED[result.semantics]
    if result.chain:
        yield f"While it is held, these follow in turn: {_updates(result.chain)}."
    if result.rules:
        yield "It fails if the unknown rules are these:"
        yield Table(["Node", "Rule"], list(result.rules.items()))
    if result.trap_space is not None:
        yield (
            f"This minimal trap space {'lies' if result.blocks else 'does not lie'} inside the "
            "target:"
        )
        yield from _values(result, result.trap_space)
    if result.counterexample is not None:
        yield from _counterexample(result, result.counterexample)


def _counterexample(result: Verdict, attractor: Attractor) -> Iterator[Block]:
    """Say where the network ends in place of the target, and then how it gets there."""
    duration = result.refutes or "permanent"
    yield f"This attractor {'meets' if result.blocks else 'misses'} the target {_WHEN[duration]}:"
    yield from attractor_summary(attractor)
    yield from _values(result, attractor.fixed, attractor.oscillating)
    if (attractor.period or 1) > 1:
        yield from cycle_table(attractor)
    if result.origin is None:
        return
    if result.path:
        yield f"{_BEGINNINGS[duration]}, these updates can lead there: {_updates(result.path)}."
    yield f"The escape begins in the state {briefly(result.origin)}."


def _values(result: Verdict, fixed: Space, oscillating: Sequence[str] = ()) -> Iterator[str]:
    """Yield the fixed nodes. Of many, the target's nodes and the inputs come first."""
    if len(fixed) > MOST_SPELLED:
        if not result.blocks and (
            missed := _missed(result, {**fixed, **dict.fromkeys(oscillating, "osc")})
        ):
            yield f"Where it misses: {names(missed, MOST_NAMED)}"
        if inputs := [f"{node}={fixed[node]}" for node in result.inputs if node in fixed]:
            yield f"Inputs: {names(inputs, MOST_NAMED)}"
    if fixed:
        yield f"Fixed: {briefly(fixed)}"


def _missed(result: Verdict, values: Mapping[str, int | str]) -> list[str]:
    """Return what the target's nodes do, leaving out those that plainly do as it asks."""
    target = result._asked or Target(result.target)
    wanted = {**target.space, **dict.fromkeys(target.oscillating, "osc")}
    return [
        f"{node}={values[node]}" if node in values else f"{node} is not fixed"
        for node in target.nodes
        if node not in wanted or values.get(node) != wanted[node]
    ]


def tests(result: Verdict) -> Iterator[tuple[str, str, str]]:
    """Yield the name, the verdict and the claim of each test that was made."""
    every = "no" if result.blocks else "every"
    if result.semantics != "asynchronous":
        yield (
            result.semantics,
            _VERDICTS[result.permanent],
            _WEAKER_CLAIMS[result.semantics].format(every=every),
        )
        return
    held = "of the held network" if result.start is None else "reached while held"
    yield "permanent", _VERDICTS[result.permanent], f"{every} attractor {held} meets it"
    yield (
        "transient",
        _VERDICTS[result.transient],
        f"{every} attractor reached after release meets it",
    )
    if result.duration == "instant":
        yield (
            "instant",
            _VERDICTS[result.instant],
            f"{every} attractor reached after a flip meets it",
        )


def _updates(steps: Sequence[Space]) -> str:
    return names(list(map(format_space, steps)))
