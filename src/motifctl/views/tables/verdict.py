"""The page of a checked intervention."""

from collections.abc import Iterator

from motifctl.control.verdict import Verdict
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, describe
from motifctl.views.tables.attractors import attractor_blocks
from motifctl.views.tables.spaces import states

_VERDICTS = {True: "proven", False: "refuted", None: "undecided"}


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
