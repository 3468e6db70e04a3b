"""Pages for motifs, trap spaces, diagrams and attractors."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from motifctl.landscape.attractor_search import Attractor
from motifctl.landscape.attractors import Attractors
from motifctl.landscape.diagram import Diagram, phenotypes_met
from motifctl.landscape.info import Info
from motifctl.landscape.motifs import Motifs
from motifctl.landscape.traps import TrapSpaces
from motifctl.model.space import Space, format_space
from motifctl.views.page import Block, Table, counted, describe

_MOST_NAMED = 150
_MOST_PARTS_SHOWN = 50
_TRAP_NOUNS = {"minimal": "minimal trap space", "fixed": "fixed point", "all": "trap space"}


def names(items: Sequence[str]) -> str:
    """Join names, saying so if there are too many to show."""
    more = len(items) - _MOST_NAMED
    text = ", ".join(items[:_MOST_NAMED])
    return f"{text} and {more:,} more (see --json)" if more > 0 else text or "none"


def states(space: Mapping[str, int]) -> str:
    """Write a space, saying so if it is too large to show."""
    return names([f"{node}={value}" for node, value in space.items()])


def attractor_blocks(attractors: Sequence[Attractor], *, numbered: bool = False) -> Iterator[Block]:
    """Yield what the attractors share, and a table of how they differ.

    Only a network's whole list may be `numbered`, since `attractor:N` counts in that one.
    """
    shared = _shared([one.fixed for one in attractors])
    if shared:
        yield f"Fixed in all: {states(shared)}"
    yield Table.of_columns(
        {
            "#": [str(number) for number in range(1, len(attractors) + 1) if numbered],
            "Phenotype": [", ".join(one.phenotypes) for one in attractors],
            "Kind": list(map(_kind, attractors)),
            "Fixed": [states(_without(one.fixed, shared)) for one in attractors],
            "Oscillating": [
                names(one.oscillating) if one.oscillating else "" for one in attractors
            ],
            "Undecided": [names(one.undecided) if one.undecided else "" for one in attractors],
        }
    )


@describe.register
def _info(result: Info) -> Iterator[Block]:
    yield f"{result.name}: {counted(len(result.nodes), 'node')}, {counted(result.edges, 'edge')}."
    yield f"Nodes: {names(result.nodes)}"
    yield f"Free inputs: {names(result.inputs)}"
    yield f"Constants: {states(result.constants)}"
    if result.phenotypes:
        rows = [(name, format_space(space)) for name, space in result.phenotypes.items()]
        yield Table(["Phenotype", "Node states"], rows)


@describe.register
def _motifs(result: Motifs) -> Iterator[Block]:
    where = "in the whole diagram" if result.all else "at the root of the diagram"
    yield f"{counted(len(result.motifs), 'stable motif')} {where}{_so_far(result.complete)}."
    if result.motifs:
        rows = [(str(i), str(len(m)), format_space(m)) for i, m in enumerate(result.motifs, 1)]
        yield Table(["#", "Size", "Node states"], rows)


@describe.register
def _traps(result: TrapSpaces) -> Iterator[Block]:
    amount = counted(result.count, _TRAP_NOUNS[result.kind])
    yield f"{amount}." if result.complete else f"At least {amount}."
    if not result.spaces:
        return
    network, shared = result.network, _shared(result.spaces)
    if shared:
        yield f"Fixed in all: {states(shared)}"
    free = [[node for node in network.nodes if node not in space] for space in result.spaces]
    yield Table.of_columns(
        {
            "#": [str(number) for number in range(1, len(free) + 1)],
            "Phenotype": [", ".join(phenotypes_met(network.phenotypes, s)) for s in result.spaces],
            "Fixed": [states(_without(space, shared)) for space in result.spaces],
            "Free": [names(nodes) if nodes else "" for nodes in free],
        }
    )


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


@describe.register
def _diagram(result: Diagram) -> Iterator[Block]:
    yield f"Succession diagram: {_size(result)}."
    if result.nodes:
        yield f"The root, node 0, fixes: {states(result.nodes[0].fixed)}"
    if result.parts is None:
        yield from _diagram_tables(result)
    else:
        yield (
            f"It is the product of {len(result.parts)} independent parts: "
            "a node of the whole is one node of each."
        )
        for number, part in enumerate(islice(result.parts, _MOST_PARTS_SHOWN), 1):
            yield f"Part {number}: {_size(part)}."
            yield _edge_table(part)
        if len(result.parts) > _MOST_PARTS_SHOWN:
            yield f"The other {len(result.parts) - _MOST_PARTS_SHOWN:,} parts are in --json."
    if result.motif_avoidant:
        yield f"{counted(len(result.motif_avoidant), 'attractor')} in no leaf, avoiding the motifs:"
        yield from attractor_blocks(result.motif_avoidant)
    elif result.motif_avoidant is not None and result.complete:
        yield "No attractor avoids the motifs: each lies in a leaf."


def _size(diagram: Diagram) -> str:
    size = diagram.size
    if size is None:
        return (
            f"{counted(len(diagram.nodes), 'node')}, {counted(len(diagram.edges), 'edge')} so far"
        )
    return ", ".join(
        [
            counted(size.nodes, "node"),
            counted(size.edges, "edge"),
            counted(size.leaves, "leaf", "leaves"),
            counted(diagram.sequences, "sequence"),
        ]
    )


def _diagram_tables(diagram: Diagram) -> Iterator[Block]:
    if not diagram.edges:
        return
    yield _edge_table(diagram)
    if leaves := [node for node in diagram.nodes if node.leaf]:
        root = diagram.nodes[0].fixed
        shared = _shared([leaf.fixed for leaf in leaves]) or root
        if len(shared) > len(root):
            yield f"All leaves also fix: {states(_without(shared, root))}"
        yield Table.of_columns(
            {
                "Leaf": [str(leaf.id) for leaf in leaves],
                "Phenotype": [", ".join(leaf.phenotypes) for leaf in leaves],
                "Also fixes": [states(_without(leaf.fixed, shared)) for leaf in leaves],
            }
        )


def _edge_table(diagram: Diagram) -> Table:
    rows = [
        (str(edge.source), str(edge.target), format_space(edge.motif)) for edge in diagram.edges
    ]
    return Table(["From", "To", "Motif"], rows)


def _kind(attractor: Attractor) -> str:
    moves = attractor.oscillating or attractor.undecided
    words = ["oscillation" if moves else "fixed point"]
    words += ["avoids the motifs"] if attractor.motif_avoidant else []
    return ", ".join(words if attractor.proven else [*words, "UNPROVEN"])


def _so_far(complete: bool) -> str:
    return "" if complete else " so far"


def _shared(spaces: Sequence[Space]) -> Space:
    """Return the states that several spaces all have."""
    shared = dict(spaces[0]) if len(spaces) > 1 else {}
    for space in spaces:
        shared = {node: value for node, value in shared.items() if space.get(node) == value}
    return shared


def _without(space: Space, nodes: Space) -> Space:
    return {node: value for node, value in space.items() if node not in nodes}
