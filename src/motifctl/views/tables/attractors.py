"""The page of attractors."""

from collections.abc import Iterator, Sequence

from motifctl.attractor_search.attractors import Attractors
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import format_space
from motifctl.views.page import Block, counted, describe
from motifctl.views.tables.matrix import Entry, node_matrix
from motifctl.views.tables.spaces import names, states

_MEANINGS = {"~": "oscillating", "?": "undecided"}


@describe.register
def _attractors(result: Attractors) -> Iterator[Block]:
    least, most = result.bounds
    start = result.start
    where = f" can be reached from {start}" if start else ""
    where += f" under {format_space(result.hold)}" if result.hold else ""
    if least == most:
        yield counted(least, "attractor") + where + (", proven." if result.complete else ".")
    elif most is None:
        yield f"At least {counted(max(least, 1), 'attractor')}{where}."
    else:
        yield f"Between {least:,} and {most:,} attractors{where}."
    if result.attractors:
        yield from attractor_blocks(
            result.attractors,
            result.network,
            result.nodes,
            numbered=result.complete and not start and not result.hold,
        )


def attractor_blocks(
    attractors: Sequence[Attractor],
    network: Network | None = None,
    nodes: Sequence[str] | None = None,
    *,
    numbered: bool = False,
) -> Iterator[Block]:
    """Yield a matrix of what each node, or each of `nodes`, does in each attractor.

    Only a network's whole list may be `numbered`, since `attractor:N` counts in that one. Other
    lists get letters.
    """
    if len(attractors) == 1 and nodes is None:
        yield from attractor_summary(attractors[0])
        if attractors[0].fixed:
            yield f"Fixed: {states(attractors[0].fixed)}"
        return
    entries = [
        Entry(str(at + 1) if numbered else _letters(at), _symbols(one), one.phenotypes, _kind(one))
        for at, one in enumerate(attractors)
    ]
    yield from node_matrix(entries, _MEANINGS, network, nodes, is_whole=numbered)


def attractor_summary(attractor: Attractor) -> Iterator[str]:
    """Yield a line for each fact about an attractor, except for its fixed nodes."""
    yield f"Kind: {', '.join(_kind(attractor))}"
    if attractor.phenotypes:
        yield f"Phenotype: {names(attractor.phenotypes)}"
    if attractor.oscillating:
        yield f"Oscillating: {names(attractor.oscillating)}"
    if attractor.undecided:
        yield f"Undecided: {names(attractor.undecided)}"


def _symbols(attractor: Attractor) -> dict[str, str]:
    fixed = {node: str(value) for node, value in attractor.fixed.items()}
    return dict.fromkeys(attractor.state, "?") | dict.fromkeys(attractor.oscillating, "~") | fixed


def _kind(attractor: Attractor) -> list[str]:
    moves = attractor.oscillating or attractor.undecided
    words = ["oscillation" if moves else "fixed point"]
    words += ["avoids the motifs"] if attractor.motif_avoidant else []
    return words if attractor.proven else [*words, "UNPROVEN"]


def _letters(position: int) -> str:
    """Count as a spreadsheet's columns do.

    >>> _letters(0), _letters(25), _letters(26)
    ('a', 'z', 'aa')
    """
    before, last = divmod(position, 26)
    return (_letters(before - 1) if before else "") + chr(ord("a") + last)
