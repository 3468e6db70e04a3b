"""A succession diagram, or as much of it as a picture can show, with the paths to targets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal

from motifctl.attractor_search.motif_avoidant import succession_diagram
from motifctl.attractor_search.targets import Target
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.reduction import Reduction
from motifctl.control.commitment import Commitment
from motifctl.model.attractor import Attractor
from motifctl.model.network import Network
from motifctl.model.space import Space, lies_within
from motifctl.motifs.succession_diagram import Diagram
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.question import Question
from motifctl.runtime.result import Stop
from motifctl.views.drawing.legend import MOST_EDGES_READ
from motifctl.views.drawing.sequences import some_sequences

MOST_EDGES = 44
_MOST_PARTS = 6
_MOST_AVOIDANT = 6
_LARGEST_PRODUCT_LISTED = 5000


@dataclass
class Stage:
    """A diagram node, or an attractor that avoids the motifs, and the `targets` it can reach.

    An `open` node has, or may have, motifs of which none is shown. Parts count from 1.
    """

    kind: Literal["step", "leaf", "open", "avoidant"]
    id: int
    part: int | None
    fixed: Space
    phenotypes: list[str]
    targets: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Move:
    """An edge between positions in `Outline.stages`. One to an attractor has no motif."""

    source: int
    target: int
    motif: Space | None


@dataclass
class Outline:
    """What to draw. `reduced` says that the diagram has, or may have, further edges.

    If it is `sampled`, those kept were chosen as whole sequences.
    `stopped` says why some stages may reach targets that they do not list.
    """

    stages: list[Stage] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    reduced: bool = False
    sampled: bool = False
    stopped: Stop | None = None


def multiplied_out(network: Network, diagram: Diagram, budget: Budget) -> Diagram:
    """Return a product of parts as one diagram if that is small: only its leaves are fates."""
    if diagram.parts and diagram.size and diagram.size.edges <= _LARGEST_PRODUCT_LISTED:
        listed = succession_diagram(network, budget=budget)
        if listed.complete:
            return listed
    return diagram


def outline(
    diagram: Diagram,
    avoidant: Sequence[Attractor] = (),
    favoured: Sequence[Space] = (),
    *,
    whole: bool = False,
) -> Outline:
    """Return a diagram or its parts; unless `whole`, only some sequences of a large one.

    Leaves inside a `favoured` space are the last to be left out.
    """
    result = Outline()
    if not diagram.parts:
        if diagram.nodes:
            _add(result, diagram, None, None if whole else MOST_EDGES, favoured)
    else:
        parts = sorted(enumerate(diagram.parts, 1), key=lambda part: -len(part[1].edges))
        shown = parts if whole else parts[:_MOST_PARTS]
        result.reduced = True
        for done, (number, part) in enumerate(reversed(shown)):
            share = (MOST_EDGES - len(result.moves)) // (len(shown) - done)
            _add(result, part, number, None if whole else max(share, 2), favoured)
    nodes = list(enumerate(result.stages))
    for number, attractor in enumerate(avoidant if whole else avoidant[:_MOST_AVOIDANT], 1):
        around = [at for at, stage in nodes if lies_within(attractor.fixed, stage.fixed)]
        if around:
            home = max(around, key=lambda at: len(result.stages[at].fixed))
            result.moves.append(Move(home, len(result.stages), None))
        result.stages.append(Stage("avoidant", number, None, attractor.fixed, attractor.phenotypes))
    return result


def trace(drawn: Outline, network: Network, targets: Mapping[str, Target], budget: Budget) -> None:
    """Tell each stage the targets that are proven to be met by some attractor inside it."""
    for done, (name, target) in enumerate(targets.items()):
        try:
            unproven = _trace(drawn, network, name, target, budget.share(1 / (len(targets) - done)))
            drawn.stopped = drawn.stopped or (Stop.UNPROVEN if unproven else None)
        except OutOfBudget as error:
            drawn.stopped = error.stop


def _trace(drawn: Outline, network: Network, name: str, target: Target, budget: Budget) -> int:
    circuit = compile_circuit(network.upstream(target.space), budget)
    commitment = Commitment(circuit, circuit.atoms(target.space), Question(budget))
    for stage in drawn.stages:
        budget.check()
        if target.attractor is not None:
            reaches = lies_within(target.attractor.state, stage.fixed)
        elif stage.kind == "avoidant":
            reaches = lies_within(stage.fixed, target.space)
        else:
            reaches = commitment.allows(Reduction.root(circuit, circuit.atoms(stage.fixed)))
        if reaches:
            stage.targets.append(name)
    return commitment.unproven


def _add(
    drawn: Outline, diagram: Diagram, part: int | None, room: int | None, favoured: Sequence[Space]
) -> None:
    edges = list(islice(diagram.edges, MOST_EDGES_READ))
    if room is not None and len(edges) > room:
        edges = some_sequences(diagram.nodes, edges, room, favoured)
        drawn.sampled = True
    drawn.reduced |= len(edges) < len(diagram.edges) or diagram.size is None
    sources = {edge.source for edge in edges}
    ids = sorted({0, *(edge.target for edge in edges)})
    place = {id: position for position, id in enumerate(ids, len(drawn.stages))}
    for one in (diagram.nodes[id] for id in ids):
        stage = Stage("leaf" if one.leaf else "open", one.id, part, one.fixed, one.phenotypes)
        if one.id in sources:
            stage.kind = "step"
        drawn.stages.append(stage)
    drawn.moves += [Move(place[edge.source], place[edge.target], edge.motif) for edge in edges]
