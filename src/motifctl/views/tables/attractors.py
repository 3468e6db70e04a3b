"""The page of attractors."""

from collections.abc import Iterator, Sequence

from motifctl.attractor_search.attractors import Attractors
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import format_space
from motifctl.views.page import Block, Table, counted, describe, percent
from motifctl.views.tables.matrix import Entry, node_matrix
from motifctl.views.tables.spaces import names, states

_MEANINGS = {"~": "oscillating", "?": "undecided"}
_MOST_CYCLES = 10
_MOST_STEPS = 100


@describe.register
def _attractors(result: Attractors) -> Iterator[Block]:
    least, most = result.bounds
    start = result.start
    where = f" can be reached from {start}" if start else ""
    where += f" under {format_space(result.hold)}" if result.hold else ""
    if least == most:
        yield counted(least, "attractor") + where + (", proven." if _is_proven(result) else ".")
    elif most is None:
        yield f"At least {counted(max(least, 1), 'attractor')}{where}."
    else:
        yield f"Between {least:,} and {most:,} attractors{where}."
    if result.attractors:
        found, numbered = result.attractors, result.is_numbered
        yield from attractor_blocks(found, result.network, result.nodes, numbered=numbered)
        yield from _cycles(result)
        yield from _basins(result)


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
        Entry(_head(at, numbered), _symbols(one), one.phenotypes, _kind(one))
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


def cycle_table(attractor: Attractor, nodes: Sequence[str] | None = None) -> Iterator[Block]:
    """Yield the states of a cycle in order, with the nodes that oscillate, or with some others."""
    if attractor.states is None:
        yield f"Its {counted(attractor.period or 0, 'state')} are left out."
        return
    shown = list(nodes or attractor.oscillating)
    rows = [
        [str(step), *(str(state[node]) for node in shown)]
        for step, state in enumerate(attractor.states[:_MOST_STEPS], 1)
    ]
    yield Table(["Step", *shown], rows, keys=1, states=range(1, len(shown) + 1))
    if len(attractor.states) > _MOST_STEPS:
        yield f"These are the first {_MOST_STEPS} of {len(attractor.states):,}; --json has all."


def cycles_of(result: Attractors) -> list[tuple[str, Attractor]]:
    """Return the synchronous cycles that are no fixed points, each with its number or letter."""
    numbered = result.is_numbered
    return [(_head(at, numbered), one) for at, one in enumerate(result) if (one.period or 1) > 1]


def _cycles(result: Attractors) -> Iterator[Block]:
    cycles = cycles_of(result)
    for head, cycle in cycles[:_MOST_CYCLES]:
        name = f"Attractor {head}" if len(result) > 1 else "It"
        yield f"{name} returns to its first state after {counted(cycle.period or 0, 'step')}."
        yield from cycle_table(cycle, result.nodes)
    if len(cycles) > _MOST_CYCLES:
        yield f"These are the first {_MOST_CYCLES} of {len(cycles):,} cycles; --json has all."


def _basins(result: Attractors) -> Iterator[Block]:
    if (total := result.start_states) is None:
        return
    numbered, is_one_way = result.is_numbered, result.update == "synchronous"

    def share(count: int | None) -> str:
        if count is None:
            return "?"
        if 0 < min(count, total - count) < total // 10**6:
            words = "under 0.0001%" if 2 * count < total else "over 99.9999%"
        else:
            words = percent(count / total)
        return f"{words} ({count:,})" if total < 10**12 else words

    columns = {
        "Attractor": [_head(at, numbered) for at in range(len(result))],
        "Size": ["?" if one.size is None else counted(one.size, "state") for one in result],
        "Basin": [share(one.basin_states) for one in result],
        "Weak basin": ["" if is_one_way else share(one.weak_basin_states) for one in result],
    }
    yield Table.of_columns(columns)
    weak = "" if is_one_way else ", and the weak basin those that may"
    yield f"Of {counted(total, 'start state')}, the basin has those that must end there{weak}."


def _is_proven(result: Attractors) -> bool:
    """Whether the list is complete, though basins may not be."""
    return result.complete or (result.start_states is not None and result.is_numbered)


def _head(position: int, numbered: bool) -> str:
    return str(position + 1) if numbered else _letters(position)


def _symbols(attractor: Attractor) -> dict[str, str]:
    fixed = {node: str(value) for node, value in attractor.fixed.items()}
    return dict.fromkeys(attractor.state, "?") | dict.fromkeys(attractor.oscillating, "~") | fixed


def _kind(attractor: Attractor) -> list[str]:
    moves = attractor.oscillating or attractor.undecided
    cycle = "oscillation" if attractor.period is None else f"cycle of {attractor.period:,} states"
    words = [cycle if moves else "fixed point"]
    words += ["avoids the motifs"] if attractor.motif_avoidant else []
    return words if attractor.proven else [*words, "UNPROVEN"]


def _letters(position: int) -> str:
    """Count as a spreadsheet's columns do.

    >>> _letters(0), _letters(25), _letters(26)
    ('a', 'z', 'aa')
    """
    before, last = divmod(position, 26)
    return (_letters(before - 1) if before else "") + chr(ord("a") + last)
