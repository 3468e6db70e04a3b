"""The page of a succession diagram."""

from collections.abc import Iterator
from itertools import islice

from motifctl.model.space import format_space
from motifctl.motifs.succession_diagram import Diagram
from motifctl.views.page import Block, Table, counted, describe
from motifctl.views.tables.attractors import attractor_blocks
from motifctl.views.tables.spaces import common_states, states, without

_MOST_PARTS_SHOWN = 50


@describe.register
def _diagram(result: Diagram) -> Iterator[Block]:
    yield f"Succession diagram: {_size(result)}."
    if result.nodes:
        yield f"The root, stage 0, fixes: {states(result.nodes[0].fixed)}"
    if result.parts is None:
        yield from _diagram_tables(result)
    else:
        yield (
            f"It is the product of {len(result.parts)} independent parts: "
            "a stage of the whole is one stage of each."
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
            f"{counted(len(diagram.nodes), 'stage')}, {counted(len(diagram.edges), 'edge')} so far"
        )
    return ", ".join(
        [
            counted(size.nodes, "stage"),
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
        shared = common_states([leaf.fixed for leaf in leaves]) or root
        if len(shared) > len(root):
            yield f"All leaves also fix: {states(without(shared, root))}"
        yield Table.of_columns(
            {
                "Leaf": [str(leaf.id) for leaf in leaves],
                "Phenotype": [", ".join(leaf.phenotypes) for leaf in leaves],
                "Also fixes": [states(without(leaf.fixed, shared)) for leaf in leaves],
            }
        )


def _edge_table(diagram: Diagram) -> Table:
    rows = [
        (str(edge.source), str(edge.target), format_space(edge.motif)) for edge in diagram.edges
    ]
    return Table(["From", "To", "Motif"], rows)
