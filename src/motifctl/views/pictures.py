"""Pictures of a network and of its succession diagram."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from motifctl.attractor_search.targets import read_target
from motifctl.control.routes import Routes
from motifctl.formats.analysis import analysis
from motifctl.formats.files import PICTURES, FilePath, check_output, replacing
from motifctl.model.network import Network
from motifctl.model.target import Target, TargetLike
from motifctl.motifs.succession_diagram import Diagram
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import NOT_IN_JSON, Result, Stop, gravest
from motifctl.views.drawing.diagrams import diagram_figure
from motifctl.views.drawing.dot import to_dot
from motifctl.views.drawing.figure import Figure
from motifctl.views.drawing.folding import MOST_SETTINGS
from motifctl.views.drawing.graphml import to_graphml
from motifctl.views.drawing.graphviz import paint, to_svg
from motifctl.views.drawing.legend import Legend, motifs_of, survey
from motifctl.views.drawing.networks import expanded_figure, network_figure
from motifctl.views.drawing.routes import routes_figure
from motifctl.views.drawing.selection import multiplied_out, stages_to_draw
from motifctl.views.drawing.wiring import expanded_wiring, notable_nodes, wiring
from motifctl.views.page import UNTOUCHED, Block, counted, describe

_GRAPH_FILES = ".dot", ".graphml"
# Without a time limit, the solver gets this long for what only colours a picture.
_SOLVING_SECONDS = 15
_NOT_FOLDED = (
    "The inputs are not folded: that takes the whole diagram of each setting, for at most "
    f"{MOST_SETTINGS} settings. Fix some inputs with --set."
)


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
    svg: str | None = field(default=None, repr=False, metadata=NOT_IN_JSON)


@analysis
def draw(
    network: Network,
    path: FilePath | None = None,
    *,
    expanded: bool = False,
    caption: bool = True,
    budget: Budget | None = None,
) -> Picture:
    """Draw a network, or its `expanded` network, with the stable motifs in colour.

    `path` ends in .svg, .png, .pdf, .dot or .graphml. The first three are reduced if the graph
    is too big to read, and the last two hold all of it. Without `caption`, the title and the key
    under the picture are left out.

    >>> from motifctl import load
    >>> picture = draw(load("tlgl"))
    >>> picture.nodes, picture.edges, picture.reduced
    (60, 141, False)
    """
    budget, whole = budget or Budget(), _is_graph_file(path, caption)
    diagram = survey(network, _solving(budget))
    legend = Legend(motifs_of(diagram), network.inputs)
    wanted = notable_nodes(network, legend)
    if is_interrupted(budget):
        return Picture(stopped=Stop.INTERRUPT, notes=(UNTOUCHED,))
    with Stoppable() as work:
        if expanded:
            piece = expanded_wiring(network, wanted, whole=whole, budget=budget)
            figure = expanded_figure(network, piece, legend)
        else:
            figure = network_figure(network, wiring(network, wanted, whole=whole), legend)
    if work.stopped:
        return Picture(stopped=work.stopped, notes=(UNTOUCHED,))
    if diagram.size is None:
        note = "Only a piece of the succession diagram was explored: there may be more motifs."
        figure = replace(figure, notes=[*figure.notes, note])
    stopped = None if diagram.stopped is Stop.LIMIT else diagram.stopped
    return _deliver(figure, path, caption, stopped)


@analysis
def draw_diagram(
    network: Network,
    diagram: Diagram,
    path: FilePath | None = None,
    *,
    target: TargetLike | None = None,
    paper: bool = False,
    fold: bool | None = None,
    caption: bool = True,
    budget: Budget | None = None,
) -> Picture:
    """Draw the succession diagram of a network, with each motif in the colour of its fate.

    With a `target`, the paths that can lead to it are picked out. `paper` draws the diagram as
    the paper does: each motif shows its own wiring, and a sequence ends once its fate is decided.
    `fold` replaces the branching on free inputs by one choice between conditions on them. By
    default that is done if the diagram is too large to draw whole. The formats and `caption` are
    those of `draw`.

    >>> from motifctl import load, succession_diagram
    >>> network = load("tlgl")
    >>> picture = draw_diagram(network, succession_diagram(network), target="apoptosis")
    >>> picture.nodes, picture.edges
    (15, 30)
    """
    budget, whole = budget or Budget(), _is_graph_file(path, caption)
    if whole and (paper or fold):
        raise InputError(
            "a graph file holds every stage of the diagram, so it cannot be folded or drawn as "
            f"in the paper: save the picture as {', '.join(PICTURES)}"
        )
    if fold and not network.inputs:
        raise InputError("there is no branching to fold: the network has no free input")
    targets: dict[str, Target] = {}
    with Stoppable() as reading:
        if target is not None:
            read = read_target(network, target, budget)
            targets[read.text or str(read)] = read
    listed = multiplied_out(network, diagram, _solving(budget))
    avoidant = diagram.motif_avoidant or ()
    graph = stages_to_draw(
        network, listed, avoidant, targets, _solving(budget), whole=whole, fold=fold, paper=paper
    )
    graph.stopped = gravest([graph.stopped, reading.stopped])
    if is_interrupted(budget):
        return Picture(stopped=Stop.INTERRUPT, notes=(UNTOUCHED,))
    figure = diagram_figure(
        listed,
        graph,
        Legend([*motifs_of(listed), *graph.motifs()], network.inputs),
        title=f"{network.title}: succession diagram",
        targets=list(targets),
        picked=next(iter(targets), None),
        wired=network if paper else None,
    )
    notes = [note for one in targets.values() for note in one.notes]
    is_wanted = fold or (fold is None and graph.reduced and not whole)
    if is_wanted and network.inputs and not graph.folded:
        notes.append(_NOT_FOLDED)
    is_whole = listed.size is not None or graph.folded
    stopped = graph.stopped or (None if is_whole else diagram.stopped)
    return _deliver(replace(figure, notes=[*figure.notes, *notes]), path, caption, stopped)


@analysis
def draw_routes(
    network: Network, routes: Routes, path: FilePath | None = None, *, caption: bool = True
) -> Picture:
    """Draw the answer of `route`: the attractors on the way, and what to hold at each step.

    The formats and `caption` are those of `draw`.
    """
    _is_graph_file(path, caption)
    stopped = None if routes.stopped is Stop.LIMIT else routes.stopped
    if routes.start not in routes.attractors:
        return Picture(stopped=routes.stopped, notes=(UNTOUCHED,))
    return _deliver(routes_figure(network, routes), path, caption, stopped)


def check_picture_path(path: FilePath) -> None:
    """Raise `InputError` unless a picture can be written to `path`."""
    check_output(path, "a picture", *PICTURES, *_GRAPH_FILES)


@describe.register
def _picture(result: Picture) -> Iterator[Block]:
    size = f"{counted(result.nodes, 'node')}, {counted(result.edges, 'edge')}"
    if result.path is not None:
        yield f"Wrote {result.path}: {size}."
    elif result.svg is not None:
        yield f"A picture of {size}."


def _is_graph_file(path: FilePath | None, caption: bool) -> bool:
    if path is None:
        return False
    check_picture_path(path)
    suffix = Path(path).suffix.lower()
    if suffix == ".graphml" and not caption:
        raise InputError("a .graphml file has no caption to leave out")
    return suffix in _GRAPH_FILES


def _solving(budget: Budget) -> Budget:
    """Return the budget for the solvers. Layout cannot be cut short, so half is kept for it."""
    return budget.share(0.5, seconds=_SOLVING_SECONDS if budget.remaining is None else None)


def is_interrupted(budget: Budget) -> bool:
    """Whether the user pressed Ctrl-C. Then nothing is drawn, unlike when time runs out."""
    with Stoppable() as check:
        budget.check()
    return check.stopped is Stop.INTERRUPT


def _deliver(figure: Figure, path: FilePath | None, caption: bool, stopped: Stop | None) -> Picture:
    format = "svg" if path is None else Path(path).suffix.lower()[1:]
    svg = to_svg(figure, caption=caption) if format == "svg" else None
    if path is not None:
        if svg is not None:
            content = f'<?xml version="1.0" encoding="UTF-8"?>\n{svg}'.encode()
        elif format == "dot":
            content = to_dot(figure, caption=caption).encode()
        elif format == "graphml":
            content = to_graphml(figure)
        else:
            content = paint(figure, format, caption=caption)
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
