"""The page of stable motifs."""

from collections.abc import Iterator

from motifctl.model.space import format_space
from motifctl.motifs.stable_motifs import Motifs
from motifctl.views.page import Block, Table, counted, describe


@describe.register
def _motifs(result: Motifs) -> Iterator[Block]:
    where = "in the whole diagram" if result.all else "at the root of the diagram"
    where += "" if result.complete else " so far"
    yield f"{counted(len(result.motifs), 'stable motif')} {where}."
    if result.motifs:
        rows = [(str(i), str(len(m)), format_space(m)) for i, m in enumerate(result.motifs, 1)]
        yield Table(["#", "Size", "Node states"], rows)
