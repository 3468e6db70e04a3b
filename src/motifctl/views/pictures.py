"""Pictures of a network and of its succession diagram."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from motifctl.attractor_search.targets import read_target
from motifctl.formats.files import FilePath, check_output, replacing
from motifctl.model.network import Network
from motifctl.model.space import SpaceLike, format_space
from motifctl.motifs.succession_diagram import Diagram
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.result import Result, Stop
from motifctl.views.drawing.diagrams import diagram_figure
from motifctl.views.drawing.dot import to_dot
from motifctl.views.drawing.figure import Figure
from motifctl.views.drawing.graphml import to_graphml
from motifctl.views.drawing.graphviz import paint, to_svg
from motifctl.views.drawing.legend import Legend, motifs_of, survey
from motifctl.views.drawing.networks import expanded_figure, network_figure
from motifctl.views.drawing.outline import multiplied_out, outline, trace
from motifctl.views.drawing.wiring import expanded_wiring, notable_nodes, wiring
from motifctl.views.page import Block, counted, describe

_PICTURES = ".svg", ".png", ".pdf"
_GRAPH_FILES = ".dot", ".graphml"
# Without a time limit, the solver gets this long for what only colours a picture.
_COLOURING_SECONDS = 15
UNTOUCHED = "No file was written."


@dataclass(frozen=True, kw_only=True)
class Picture(Result):
    """A drawing of `nodes` and `edges`, written to `path` if one was given.

    If it is `reduced`, the `notes` say what is left out. `svg` is the drawing itself, which a
    notebook shows; it is None if the file is in another format.
    """

    path: str | None = None
    nodes: int = 0
    edges: int = 0
    reduced: bool = False
    svg: str | None = field(default=None, repr=False, metadata={"json": None})


def draw(
    network: Network,
    path: FilePath | None = None,
    *,
    expanded: bool = False,
    budget: Budget | None = None,
) -> Picture:
    """Draw a network, or its `expanded` network, with the stable motifs in colour.

    `path` ends in .svg, .png, .pdf, .dot or .graphml. The first three are reduced if the graph
    is too big to read, and the last two hold all of it.

    >>> from motifctl import load
    >>> picture = draw(load("tlgl"))
    >>> picture.nodes, picture.edges, picture.reduced
    (60, 141, False)
    """
    budget, whole = budget or Budget(), _is_graph_file(path)
    diagram = survey(network, _colouring(budget))
    legend = Legend(motifs_of(diagram), network.inputs)
    wanted = notable_nodes(network, legend)
    try:
        stop_if_interrupted(budget)
        if expanded:
            piece = expanded_wiring(network, wanted, whole=whole, budget=budget)
            figure = expanded_figure(network, piece, legend)
        else:
            figure = network_figure(network, wiring(network, wanted, whole=whole), legend)
    except OutOfBudget as error:
        return Picture(stopped=error.stop, notes=(UNTOUCHED,))
    if diagram.size is None:
        note = "Only a piece of the succession diagram was explored: there may be more motifs."
        figure = replace(figure, notes=[*figure.notes, note])
    return _deliver(figure, path, None if diagram.stopped is Stop.LIMIT else diagram.stopped)


def draw_diagram(
    network: Network,
    diagram: Diagram,
    path: FilePath | None = None,
    *,
    target: SpaceLike | None = None,
    budget: Budget | None = None,
) -> Picture:
    """Draw the succession diagram of a network, picking out the paths that lead to `target`.

    The formats are those of `draw`.

    >>> from motifctl import load, succession_diagram
    >>> network = load("tlgl")
    >>> picture = draw_diagram(network, succession_diagram(network), target="apoptosis")
    >>> picture.nodes, picture.edges
    (15, 30)
    """
    budget, whole = budget or Budget(), _is_graph_file(path)
    name = target if target is None or isinstance(target, str) else format_space(target)
    targets, unread = {}, None
    try:
        if name is not None and target is not None:
            targets[name] = read_target(network, target, budget)
    except OutOfBudget as error:
        unread = error.stop
    listed = multiplied_out(network, diagram, _colouring(budget))
    favoured = [one.space for one in targets.values()]
    drawn = outline(listed, diagram.motif_avoidant or (), favoured, whole=whole)
    drawn.stopped = unread
    trace(drawn, network, targets, _colouring(budget))
    try:
        stop_if_interrupted(budget)
    except OutOfBudget as error:
        return Picture(stopped=error.stop, notes=(UNTOUCHED,))
    figure = diagram_figure(
        listed,
        drawn,
        Legend(motifs_of(listed), network.inputs),
        title=f"{network.name}: succession diagram",
        targets=list(targets),
        picked=name if targets else None,
    )
    return _deliver(figure, path, drawn.stopped or (None if listed.size else diagram.stopped))


def check_picture_path(path: FilePath) -> None:
    """Raise `InputError` unless a picture can be written to `path`."""
    check_output(path, "a picture", *_PICTURES, *_GRAPH_FILES)


@describe.register
def _picture(result: Picture) -> Iterator[Block]:
    size = f"{counted(result.nodes, 'node')}, {counted(result.edges, 'edge')}"
    if result.path is not None:
        yield f"Wrote {result.path}: {size}."
    elif result.svg is not None:
        yield f"A picture of {size}."


def _is_graph_file(path: FilePath | None) -> bool:
    if path is None:
        return False
    check_picture_path(path)
    return Path(path).suffix.lower() in _GRAPH_FILES


def _colouring(budget: Budget) -> Budget:
    """Layout cannot be cut short, so half of the time is kept for it."""
    return budget.share(0.5, seconds=_COLOURING_SECONDS if budget.remaining is None else None)


def stop_if_interrupted(budget: Budget) -> None:
    """When time is up, what is known is still drawn. After Ctrl-C, nothing is."""
    try:
        budget.check()
    except OutOfBudget as error:
        if error.stop is Stop.INTERRUPT:
            raise


def _deliver(figure: Figure, path: FilePath | None, stopped: Stop | None) -> Picture:
    format = "svg" if path is None else Path(path).suffix.lower()[1:]
    svg = to_svg(figure) if format == "svg" else None
    if path is not None:
        if svg is not None:
            content = f'<?xml version="1.0" encoding="UTF-8"?>\n{svg}'.encode()
        elif format == "dot":
            content = to_dot(figure).encode()
        else:
            content = to_graphml(figure) if format == "graphml" else paint(figure, format)
        with replacing(path) as temporary:
            temporary.write_bytes(content)
    return Picture(
        path=None if path is None else os.fspath(path),
        nodes=len(figure.shapes),
        edges=len(figure.links),
        reduced=figure.reduced,
        svg=svg,
        notes=tuple(figure.notes),
        stopped=stopped,
    )
