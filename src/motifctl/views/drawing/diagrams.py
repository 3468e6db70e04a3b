"""The figure of a succession diagram, coloured by fate."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from motifctl.model.network import Network
from motifctl.model.space import format_space
from motifctl.motifs.succession_diagram import Diagram
from motifctl.views.conditions import format_when
from motifctl.views.drawing.figure import (
    FAINT,
    GREY,
    INK,
    MIST,
    NEUTRAL,
    PALETTE,
    SLATE,
    WHITE,
    Colour,
    Figure,
    Link,
    Look,
    Shape,
    clipped,
    short_number,
    state_lines,
    without_dots,
)
from motifctl.views.drawing.legend import Legend
from motifctl.views.drawing.networks import motif_figure
from motifctl.views.drawing.stages import Edge, FateName, Stage, StageGraph

_FADED_INK = "#6b7785"
_LONGEST_FATE_ON_A_MOTIF = 14
_LARGEST_WIRED_MOTIF = 16


def fate_colour(graph: StageGraph, fate: FateName | None) -> Colour:
    """Return the colour of a fate. No colour is used twice, so the rarest fates may be grey."""
    return dict(zip(graph.fates, PALETTE, strict=False)).get(fate or (), NEUTRAL)


def diagram_figure(
    diagram: Diagram,
    graph: StageGraph,
    legend: Legend,
    *,
    title: str = "Succession diagram",
    targets: Sequence[str] = (),
    picked: str | None = None,
    wired: Network | None = None,
) -> Figure:
    """Return the figure of the stages, faded except for the paths to the `picked` target.

    Each shape and link is marked with the positions of the `targets` that it leads to. If a
    network is given as `wired`, the figure is the paper's: each motif shows its own wiring, and
    dashed arrows lead from motif to motif.
    """
    painter = _Painter(graph, legend, targets, picked, wired)
    figure = Figure(
        title=title,
        shapes=[painter.stage(position) for position in range(len(graph.stages))],
        links=[painter.edge(edge) for edge in graph.edges],
        layered=True,
        key=" ".join(_key(diagram, graph, picked, is_wired=wired is not None)),
        notes=list(_notes(diagram, graph, picked)),
        reduced=graph.reduced,
    )
    return figure if wired is None else without_dots(figure)


@dataclass(frozen=True)
class _Painter:
    graph: StageGraph
    legend: Legend
    targets: Sequence[str]
    picked: str | None
    wired: Network | None

    def stage(self, position: int) -> Shape:
        stage = self.graph.stages[position]
        text, detail = _stage_text(stage)
        look = _stage_look(stage, fate_colour(self.graph, stage.fate))
        if self._is_faded(stage):
            look = look._replace(fill=MIST if stage.is_end else WHITE, line=FAINT, ink=_FADED_INK)
        name = _stage_name(stage)
        data: dict[str, str | int] = {
            "name": name,
            "role": stage.kind,
            "fixed": format_space(stage.fixed),
            "phenotypes": ", ".join(stage.phenotypes),
            "fate": ", ".join(stage.fate or ()),
        }
        return Shape(
            key=self._key(position),
            text=text,
            detail=detail,
            look=look,
            is_last=stage.is_end and stage.id is None,
            tooltip="\n".join([name.capitalize(), *state_lines(stage.fixed, 60, 8)]),
            data=data | self._path_data(stage),
            marks=self._marks(stage),
        )

    def edge(self, edge: Edge) -> Link:
        end = self.graph.stages[edge.target]
        colour, width = fate_colour(self.graph, end.fate).line, 1.0 if end.fate is None else 1.2
        if self.picked is not None:
            colour, width = (FAINT, 0.9) if self._is_faded(end) else (INK, 1.4)
        link = Link(
            source=self._key(edge.source),
            target=self._key(edge.target),
            colour=colour,
            width=width,
            dashed=self.wired is not None or end.kind == "avoidant",
            data=self._path_data(end),
            marks=self._marks(end),
        )
        if edge.motif is not None:
            data = {**link.data, "motif": format_space(edge.motif)}
            link = replace(link, label=self._motif(edge), data=data)
        elif edge.when is not None:
            link = replace(link, label=self._settings(edge))
        if link.label is not None and self._is_faded(end):
            faded = link.label.look._replace(fill=WHITE, line=FAINT, ink=_FADED_INK)
            link = replace(link, label=replace(link.label, look=faded))
        return link

    def _motif(self, edge: Edge) -> Shape:
        """A motif is filled with the colour of a fate where it is the one that commits to it."""
        start, end = self.graph.stages[edge.source], self.graph.stages[edge.target]
        motif, colour = self.legend[edge.motif or {}], fate_colour(self.graph, end.fate)
        commits = end.fate is not None and start.fate is None
        text, fate = motif.label, ", ".join(end.fate or ())
        if commits and len(fate) <= _LONGEST_FATE_ON_A_MOTIF:
            text += f" → {fate}"
        is_wired = self.wired is not None and len(motif.states) <= _LARGEST_WIRED_MOTIF
        return Shape(
            key=f"{motif.label}.{self._key(edge.target)}.{int(commits)}",
            text=text,
            detail=() if is_wired else state_lines(motif.states, 22, 4),
            inset=motif_figure(self.wired, motif.states) if self.wired and is_wired else None,
            look=Look(fill=colour.tint if commits else WHITE, line=colour.line, bold=commits),
            tooltip="\n".join([f"Motif {motif.label}", *state_lines(motif.states, 60, 8)]),
            marks=self._marks(end) | {"motif": str(motif.number)},
        )

    def _settings(self, edge: Edge) -> Shape:
        condition = format_when(edge.when or (), longest=160)
        colour = fate_colour(self.graph, self.graph.stages[edge.target].fate)
        return Shape(
            key=f"when.{self._key(edge.target)}",
            text="Any inputs" if condition == "always" else "If",
            detail=[] if condition == "always" else _condition_lines(condition),
            look=Look("square", WHITE if colour is NEUTRAL else colour.tint, colour.line),
            tooltip=condition,
            marks=self._marks(self.graph.stages[edge.target]),
        )

    def _key(self, position: int) -> str:
        stage = self.graph.stages[position]
        if stage.id is None:
            return f"merged.{position}"
        if stage.kind == "avoidant":
            return f"attractor.{stage.id}"
        return str(stage.id) if stage.part is None else f"part{stage.part}.{stage.id}"

    def _is_faded(self, stage: Stage) -> bool:
        return self.picked is not None and self.picked not in stage.targets

    def _marks(self, stage: Stage) -> dict[str, str]:
        return {"targets": " ".join(str(self.targets.index(name)) for name in stage.targets)}

    def _path_data(self, stage: Stage) -> dict[str, str | int]:
        return {} if self.picked is None else {"leads_to_target": int(not self._is_faded(stage))}


def _condition_lines(condition: str) -> list[str]:
    """Wrap a formula, keeping each "and", "or" and "not" with the name after it."""
    for word in ("and", "or", "not"):
        condition = condition.replace(f"{word} ", f"{word}\N{NO-BREAK SPACE}")
    return textwrap.wrap(condition, 28, break_long_words=False)


def _stage_name(stage: Stage) -> str:
    if stage.kind == "avoidant":
        return "attractor that avoids the motifs"
    if stage.id is None:
        return "stages with the same future"
    return f"stage {stage.id}" + ("" if stage.part is None else f" of part {stage.part}")


def _stage_text(stage: Stage) -> tuple[str, list[str]]:
    """Return the first line of a stage's shape, and its smaller lines."""
    if stage.is_end:
        phenotypes = [clipped(", ".join(stage.phenotypes), 40)] if stage.phenotypes else []
        lines = phenotypes or [clipped(words, 40) for words in stage.fate or ()]
        if stage.kind == "avoidant":
            return "\n".join(lines) or "Oscillation", ["avoids the motifs"]
        if stage.id is None:
            return "\n".join(lines) or "End", []
        return ("\n".join(lines), [f"leaf {stage.id}"]) if lines else (f"Leaf {stage.id}", [])
    if stage.id == 0:
        return "Start" if stage.part is None else f"Part {stage.part}", []
    number = "" if stage.id is None else str(stage.id)
    return f"{number} …".strip() if stage.kind == "open" else number, []


def _stage_look(stage: Stage, colour: Colour) -> Look:
    line = SLATE if colour is NEUTRAL else colour.line
    if stage.kind == "avoidant":
        return Look(fill=colour.tint, line=line, dashed=True, bold=True)
    if stage.kind == "leaf":
        return Look(fill=line, line=line, ink=colour.ink, bold=True)
    if stage.kind == "open":
        return Look(line=GREY, ink=SLATE, dashed=True)
    if stage.id == 0:
        return Look(line=SLATE, bold=True)
    if stage.id is None:
        return Look("dot", colour.line, colour.line)
    return Look("circle", WHITE if stage.fate is None else colour.tint, line, SLATE)


def _key(
    diagram: Diagram, graph: StageGraph, picked: str | None, *, is_wired: bool
) -> Iterator[str]:
    kinds = {stage.kind for stage in graph.stages}
    if graph.edges:
        yield "Read from left to right."
    if graph.folded:
        yield "Inputs never change, so they come first: a square box is a condition on them."
    if any(edge.motif for edge in graph.edges):
        yield "Each rounded box on the way is a stable motif that locks in."
        if is_wired:
            yield "Black nodes are ON and grey ones OFF; an arrow activates and a bar inhibits."
            yield "A sequence stops at the motif that decides its fate, which is drawn where it"
            yield "can first form. It may also form later."
        elif not graph.folded:
            yield "A circle is a stage between two motifs, and a leaf is an end: no motif is left."
    elif kinds == {"leaf"}:
        yield "The start is the only end."
    if len({stage.fate for stage in graph.stages} - {None}) > 1:
        yield "A box is filled with a fate's colour where it decides that fate:"
        yield "every sequence of motifs from there ends in it."
    if len(graph.fates) > len(PALETTE):
        yield f"Only {len(PALETTE)} fates have a colour of their own."
    if any(words.endswith(" free") for fate in graph.fates for words in fate):
        yield "A free node is not fixed by the motifs, and may oscillate."
    if "open" in kinds:
        yield "After a dashed box with dots, the diagram may go on."
    if diagram.parts and not graph.folded:
        yield "The parts are independent: the network takes one path through each."
    if picked is not None and any(picked in stage.targets for stage in graph.stages):
        yield f"Dark lines can lead to {clipped(picked, 60)}."


def _notes(diagram: Diagram, graph: StageGraph, picked: str | None) -> Iterator[str]:
    if diagram.parts and diagram.size and not graph.folded:
        parts = len({stage.part for stage in graph.stages} - {None})
        which = "its" if parts == len(diagram.parts) else f"the {parts} largest of its"
        yield (
            f"The whole diagram has {short_number(diagram.size.nodes)} stages. "
            f"Drawn instead: {which} {len(diagram.parts):,} independent parts."
        )
    if graph.sampled_from is not None:
        yield (
            f"Reduced to {len(graph.edges):,} of {graph.sampled_from:,} edges, to stay readable: "
            "a shortest sequence to each end, then one through each further motif, as far as they "
            "fit. Any path may also go on by edges that are left out."
        )
    elif graph.reduced and diagram.size and not diagram.parts:
        yield f"Reduced to the first {len(graph.edges):,} of {len(diagram.edges):,} edges."
    if diagram.size is None and not graph.folded:
        yield "The diagram is partial: only a piece of it was explored."
    if graph.stopped is not None:
        yield "Some paths could not be judged, so more of them may lead to a target."
    elif picked is not None and not any(picked in stage.targets for stage in graph.stages):
        yield f"No path shown leads to {clipped(picked, 60)}."
