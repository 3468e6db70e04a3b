"""The page of trap spaces."""

from collections.abc import Iterator

from motifctl.model.target import phenotypes_met
from motifctl.motifs.trap_spaces import TrapSpaces
from motifctl.views.page import Block, counted, describe
from motifctl.views.tables.matrix import Entry, node_matrix

_TRAP_NOUNS = {"minimal": "minimal trap space", "fixed": "fixed point", "all": "trap space"}


@describe.register
def _traps(result: TrapSpaces) -> Iterator[Block]:
    amount = counted(result.count, _TRAP_NOUNS[result.kind])
    yield f"{amount}." if result.complete else f"At least {amount}."
    if not result.spaces:
        return
    network = result.network
    entries = [
        Entry(
            str(number),
            {node: str(space.get(node, "*")) for node in network.nodes},
            phenotypes_met(network.phenotype_targets, space),
        )
        for number, space in enumerate(result.spaces, 1)
    ]
    yield from node_matrix(entries, {"*": "free"}, network, is_whole=result.complete)
