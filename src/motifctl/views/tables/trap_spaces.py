"""The page of trap spaces."""

from collections.abc import Iterator

from motifctl.motifs.succession_diagram import phenotypes_met
from motifctl.motifs.trap_spaces import TrapSpaces
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.spaces import common_states, names, states, without

_TRAP_NOUNS = {"minimal": "minimal trap space", "fixed": "fixed point", "all": "trap space"}


@describe.register
def _traps(result: TrapSpaces) -> Iterator[Block]:
    amount = counted(result.count, _TRAP_NOUNS[result.kind])
    yield f"{amount}." if result.complete else f"At least {amount}."
    if not result.spaces:
        return
    network, shared = result.network, common_states(result.spaces)
    if shared:
        yield f"Fixed in all{'' if result.complete else ' of these'}: {states(shared)}"
    free = [[node for node in network.nodes if node not in space] for space in result.spaces]
    yield Table.of_columns(
        {
            "#": [str(number) for number in range(1, len(free) + 1)],
            "Phenotype": [", ".join(phenotypes_met(network.phenotypes, s)) for s in result.spaces],
            "Fixed": [states(without(space, shared)) for space in result.spaces],
            "Free": [names(nodes) if nodes else "" for nodes in free],
        }
    )
