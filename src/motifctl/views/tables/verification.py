"""The page of a checked certificate."""

from collections.abc import Iterator

from motifctl.control.certificates.verification import Verification
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, counted, describe


@describe.register
def _verification(result: Verification) -> Iterator[Block]:
    if result.valid is None:
        yield "The certificate is not checked yet."
    elif not result.valid:
        yield f"The certificate is not valid: {result.reason}."
    elif not result.sets:
        yield "The certificate has the model's rules, but no set, and so proves nothing."
    else:
        yield f"The certificate is valid: {counted(len(result.sets), 'set')} for {result.target}."
        rows = [
            [str(number), format_space(hold) or "nothing", "proven" if minimal else "not shown"]
            for number, (hold, minimal) in enumerate(
                zip(result.sets, result.minimal, strict=True), 1
            )
        ]
        yield Table(("#", "Hold", "Minimal"), rows)
        yield (
            "Checked: the rules are the model's. While a set is held, every attractor under "
            "asynchronous updating meets the target, in every setting of the inputs."
        )
        yield "Not checked: that the list of sets is complete, and what happens after a release."
