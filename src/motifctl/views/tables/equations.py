"""Equations as lines of text, or as a LaTeX environment."""

from collections.abc import Iterator

from motifctl.simulation.equations import Equations
from motifctl.views.page import Block, Verbatim, describe


@describe.register
def _equations(result: Equations) -> Iterator[Block]:
    listed = [*result.definitions, *result.equations]
    if not listed:
        yield "No equation was finished."
        return
    if not result.show_latex:
        yield Verbatim("\n".join(equation.text for equation in listed))
        return
    # A name has its spaces escaped, so the first " = " is the equation's own.
    lines = " \\\\\n".join(equation.latex.replace(" = ", " &= ", 1) for equation in listed)
    yield Verbatim(f"\\begin{{align*}}\n{lines}\n\\end{{align*}}")
