"""The figure of a succession diagram."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from motifctl.model.space import format_space
from motifctl.motifs.succession_diagram import Diagram
from motifctl.views.drawing.figure import (
    FAINT,
    GREY,
    INK,
    MIST,
    SLATE,
    WHITE,
    Figure,
    Link,
    Look,
    Shape,
    clipped,
    family_colour,
    short_number,
    state_lines,
)
from motifctl.views.drawing.legend import Legend
from motifctl.views.drawing.outline import Move, Outline, Stage

_LOOKS = {
    "step": Look("circle", WHITE, SLATE, SLATE),
    "open": Look(fill=WHITE, ink=SLATE, dashed=True),
    "leaf": Look(fill=SLATE, line=SLATE, ink=WHITE, bold=True),
    "avoidant": Look(fill=MIST, line=SLATE, dashed=True, bold=True),
}
_FADED_INK = "#6b7785"


def diagram_figure(
    diagram: Diagram,
    drawn: Outline,
    legend: Legend,
    *,
    title: str = "Succession diagram",
    targets: Sequence[str] = (),
    picked: str | None = None,
) -> Figure:
    """Return the figure of an outline, faded but for the paths to the `picked` target.

    Each shape and link is marked with the positions of the `targets` that it leads to.
    """

    def marks(stage: Stage) -> dict[str, str]:
        return {"targets": " ".join(str(targets.index(name)) for name in stage.targets)}

    def on_path(stage: Stage) -> bool | None:
        return None if picked is None else picked in stage.targets

    shapes = [_stage(stage, on_path(stage), marks(stage)) for stage in drawn.stages]
    links = []
    for move in drawn.moves:
        end = drawn.stages[move.target]
        keys = shapes[move.source].key, shapes[move.target].key
        links.append(_move(move, keys, legend, on_path(end), marks(end)))
    return Figure(
        title=title,
        shapes=shapes,
        links=links,
        layered=True,
        key=" ".join(_key(diagram, drawn, picked)),
        notes=list(_notes(diagram, drawn, picked)),
        reduced=drawn.reduced,
    )


def _stage(stage: Stage, on_path: bool | None, marks: dict[str, str]) -> Shape:
    look, text, detail = _LOOKS[stage.kind], str(stage.id), []
    fate = clipped(", ".join(stage.phenotypes), 40)
    key = str(stage.id) if stage.part is None else f"part{stage.part}.{stage.id}"
    name = f"node {stage.id}" + ("" if stage.part is None else f" of part {stage.part}")
    if stage.kind == "avoidant":
        key, name = f"attractor.{stage.id}", "attractor that avoids the motifs"
        text, detail = fate or "Oscillation", ["avoids the motifs"]
    elif stage.kind == "leaf":
        text, detail = (fate, [f"leaf {stage.id}"]) if fate else (f"Leaf {stage.id}", [])
    elif stage.id == 0:
        text = "Start" if stage.part is None else f"Part {stage.part}"
        look = look._replace(form="box", bold=True)
    elif stage.kind == "open":
        text = f"{stage.id} …"
    if on_path is False:
        fill = WHITE if look.fill == WHITE else MIST
        look = look._replace(fill=fill, line=FAINT, ink=_FADED_INK)
    data: dict[str, str | int] = {
        "name": name,
        "role": stage.kind,
        "fixed": format_space(stage.fixed),
        "phenotypes": ", ".join(stage.phenotypes),
    }
    return Shape(
        key=key,
        text=text,
        detail=detail,
        look=look,
        tooltip="\n".join([name.capitalize(), *state_lines(stage.fixed, 60, 8)]),
        data=data | _path_data(on_path),
        marks=marks,
    )


def _move(
    move: Move, keys: tuple[str, str], legend: Legend, on_path: bool | None, marks: dict[str, str]
) -> Link:
    colour, width = {None: (GREY, 1.0), True: (INK, 1.4), False: (FAINT, 0.9)}[on_path]
    data = _path_data(on_path)
    link = Link(source=keys[0], target=keys[1], colour=colour, width=width, data=data, marks=marks)
    if move.motif is None:
        return replace(link, dashed=True)
    motif = legend[move.motif]
    paint = family_colour(motif.family)
    faded = Look(line=FAINT, ink=_FADED_INK, bold=True)
    label = Shape(
        key=f"{motif.label}.{keys[1]}",
        text=motif.label,
        detail=state_lines(move.motif, 20, 3),
        look=faded if on_path is False else Look(fill=paint.tint, line=paint.line, bold=True),
        tooltip="\n".join([f"Motif {motif.label}", *state_lines(move.motif, 60, 8)]),
        marks=marks | {"motif": str(motif.number)},
    )
    return replace(link, label=label, data=data | {"motif": format_space(move.motif)})


def _path_data(on_path: bool | None) -> dict[str, str | int]:
    return {} if on_path is None else {"leads_to_target": int(on_path)}


def _key(diagram: Diagram, drawn: Outline, picked: str | None) -> Iterator[str]:
    kinds = {stage.kind for stage in drawn.stages}
    if any(move.motif for move in drawn.moves):
        yield "Read from left to right. Each box on the way is a stable motif that locks in."
        yield "A circle is a stage between two motifs, and a leaf is an end: no motif is left."
    elif "leaf" in kinds:
        yield "There is no stable motif, so the start is the only leaf."
    if "open" in kinds:
        yield "After a dashed box with dots, the diagram may go on."
    if diagram.parts:
        yield "The parts are independent: the network takes one path through each."
    if picked is not None and any(picked in stage.targets for stage in drawn.stages):
        yield f"Dark lines lead to {clipped(picked, 60)}."


def _notes(diagram: Diagram, drawn: Outline, picked: str | None) -> Iterator[str]:
    shown = sum(move.motif is not None for move in drawn.moves)
    listed = sum(len(part.edges) for part in diagram.parts or [diagram])
    if diagram.parts and diagram.size:
        parts = len({stage.part for stage in drawn.stages} - {None})
        which = "its" if parts == len(diagram.parts) else f"the {parts} largest of its"
        yield (
            f"The whole diagram has {short_number(diagram.size.nodes)} nodes. "
            f"Drawn instead: {which} {len(diagram.parts):,} independent parts."
        )
    if drawn.sampled:
        yield (
            f"Reduced to {shown:,} of {listed:,} edges, to stay readable: a shortest sequence to "
            "each leaf, then one through each further motif, as far as they fit. "
            "Any path may also go on by edges that are left out."
        )
    elif shown < listed and not diagram.parts:
        yield f"Reduced to the first {shown:,} of {listed:,} edges."
    if diagram.size is None:
        yield "The diagram is partial: only a piece of it was explored."
    if drawn.stopped is not None:
        yield "Some paths could not be judged, so more of them may lead to a target."
    elif picked is not None and not any(picked in stage.targets for stage in drawn.stages):
        yield f"No path shown leads to {clipped(picked, 60)}."
