"""What a conversion tells its user."""

from collections.abc import Iterator

from motifctl.formats.saving import Conversion
from motifctl.views.page import Block, Table, counted, describe


@describe.register
def _conversion(result: Conversion) -> Iterator[Block]:
    yield f"Wrote {counted(result.nodes, 'node')} to {result.path} as {result.format}."
    if result.phenotypes:
        yield f"The phenotypes are in {result.phenotypes}."
    if result.renamed and result.format == "sbml":
        yield "These names are kept, and have new ids:"
        yield Table(["Name", "Id"], list(result.renamed.items()))
    elif result.renamed:
        yield "The format cannot hold these names:"
        yield Table(["Name", "Written as"], list(result.renamed.items()))
