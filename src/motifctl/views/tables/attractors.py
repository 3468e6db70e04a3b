"""The page of attractors."""

from collections.abc import Iterator, Sequence

from motifctl.attractor_search.attractors import Attractors
from motifctl.model.attractor import Attractor
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.spaces import common_states, names, states, without


@describe.register
def _attractors(result: Attractors) -> Iterator[Block]:
    least, most = result.bounds
    if least == most:
        yield counted(least, "attractor") + (", proven." if result.complete else ".")
    elif most is None:
        yield f"At least {counted(max(least, 1), 'attractor')}."
    else:
        yield f"Between {least:,} and {most:,} attractors."
    if result.attractors:
        yield from attractor_blocks(result.attractors, numbered=result.complete)


def attractor_blocks(attractors: Sequence[Attractor], *, numbered: bool = False) -> Iterator[Block]:
    """Yield what the attractors share, and a table of how they differ.

    Only a network's whole list may be `numbered`, since `attractor:N` counts in that one.
    """
    shared = common_states([one.fixed for one in attractors])
    if shared:
        yield f"Fixed in all{'' if numbered else ' of these'}: {states(shared)}"
    yield Table.of_columns(
        {
            "#": [str(number) for number in range(1, len(attractors) + 1) if numbered],
            "Phenotype": [", ".join(one.phenotypes) for one in attractors],
            "Kind": list(map(_kind, attractors)),
            "Fixed": [states(without(one.fixed, shared)) for one in attractors],
            "Oscillating": [
                names(one.oscillating) if one.oscillating else "" for one in attractors
            ],
            "Undecided": [names(one.undecided) if one.undecided else "" for one in attractors],
        }
    )


def _kind(attractor: Attractor) -> str:
    moves = attractor.oscillating or attractor.undecided
    words = ["oscillation" if moves else "fixed point"]
    words += ["avoids the motifs"] if attractor.motif_avoidant else []
    return ", ".join(words if attractor.proven else [*words, "UNPROVEN"])
