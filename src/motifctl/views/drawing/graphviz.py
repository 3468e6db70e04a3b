"""Laying figures out and painting them, with the Graphviz that pygraphviz carries."""

import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple
from xml.etree import ElementTree

from motifctl.views.drawing.dot import Places, to_dot, to_drawn_dot
from motifctl.views.drawing.figure import Figure, with_labels_as_shapes, writable

_POINTS_PER_INCH = 72
_INSET_PADDING = 8  # points
_INSET_HEADING = 20
_POINT = re.compile(r"(-?[\d.]+(?:e[-+]?\d+)?),(-?[\d.]+(?:e[-+]?\d+)?)")
_SVG = "http://www.w3.org/2000/svg"


class Box(NamedTuple):
    """A shape's centre and size in points, with y running down."""

    x: float
    y: float
    width: float
    height: float


def paint(figure: Figure, format: str, *, caption: bool = True) -> bytes:
    """Return a figure as `png` or `pdf`."""
    settings = {"dpi": 200} if format == "png" else {}
    return _painted(with_labels_as_shapes(figure), format, caption, **settings)


def to_svg(figure: Figure, *, caption: bool = True) -> str:
    """Return an `<svg>` element without ids, so that several can share a page."""
    figure = with_labels_as_shapes(figure)
    painted = _painted(figure, "svg", caption)
    root = ElementTree.fromstring(painted)
    for element in root.iter():
        element.tag = element.tag.removeprefix(f"{{{_SVG}}}")
        element.attrib.pop("id", None)
    about: dict[str, tuple[str, Mapping[str, str]]] = {
        **{shape.key: (shape.tooltip, shape.marks) for shape in figure.shapes},
        **{f"{link.source}->{link.target}": ("", link.marks) for link in figure.links},
    }
    for group in root.iter("g"):
        if (title := group.find("title")) is not None:  # Graphviz puts the key here
            tooltip, marks = about.get(title.text or "", ("", {}))
            group.attrib.update({f"data-{name}": value for name, value in marks.items()})
            title.text = writable(tooltip)
            if not tooltip:
                group.remove(title)
    root.attrib.update({"xmlns": _SVG, "role": "img", "aria-label": writable(figure.title)})
    root.set("text-rendering", "geometricPrecision")  # or scaled text outgrows its box
    return re.sub(r">\n+<", ">\n<", ElementTree.tostring(root, encoding="unicode")) + "\n"


def boxes(figure: Figure) -> dict[str, Box]:
    """Return where each shape lies."""
    laid_out = json.loads(_run(to_dot(figure, caption=False, splines="none"), "json0"))
    found = {}
    for shape in filter(lambda one: "pos" in one, laid_out.get("objects", ())):
        x, y = map(float, shape["pos"].split(","))
        width, height = (float(shape[side]) * _POINTS_PER_INCH for side in ("width", "height"))
        found[shape["name"]] = Box(x, -y, width, height)
    return found


def _painted(figure: Figure, format: str, caption: bool, **settings: object) -> bytes:
    places = None
    if any(shape.inset for shape in figure.shapes):
        figure, places = _with_insets(figure)
        # "nop2" is the engine that keeps every place as it is given.
        settings |= {"layout": "nop2", "outputorder": "nodesfirst"}
    return _run(to_drawn_dot(figure, caption=caption, places=places, **settings), format)


def _with_insets(figure: Figure) -> tuple[Figure, Places]:
    """Return one figure of everything, and its places. Graphviz cannot nest two layouts itself.

    The insets are laid out first. That gives the size of their shapes, so the figure can be laid
    out, and then each inset is moved to where its shape has landed.
    """
    insets = {one.key: _prefixed(one.inset, f"{one.key}/") for one in figure.shapes if one.inset}
    inner = {key: _inset_places(inset) for key, inset in insets.items()}
    sizes: Places = {
        key: {
            "width": (width + 2 * _INSET_PADDING) / _POINTS_PER_INCH,
            "height": (height + 2 * _INSET_PADDING + _INSET_HEADING) / _POINTS_PER_INCH,
            "labelloc": "t",
        }
        for key, (_, width, height) in inner.items()
    }
    source = to_drawn_dot(figure, caption=False, places=sizes, ranksep=0.6, nodesep=0.25)
    places, _, _ = _places(source)
    for key, (own, width, height) in inner.items():
        x, y = map(float, str(places[key]["pos"]).split(","))
        places[key] |= sizes[key]
        places |= _moved(own, x - width / 2, y - (height + _INSET_HEADING) / 2)
    parts = [figure, *insets.values()]
    shapes = [shape for part in parts for shape in part.shapes]
    links = [link for part in parts for link in part.links]
    return replace(figure, shapes=shapes, links=links), places


def _prefixed(figure: Figure, prefix: str) -> Figure:
    return replace(
        figure,
        shapes=[replace(shape, key=prefix + shape.key) for shape in figure.shapes],
        links=[
            replace(link, source=prefix + link.source, target=prefix + link.target)
            for link in figure.links
        ],
    )


def _inset_places(inset: Figure) -> tuple[Places, float, float]:
    # Two nodes go one above the other, or their self-loops would lie on the edge between them.
    engine = "dot" if len(inset.shapes) <= 2 else "neato"
    short: Places = {(link.source, link.target): {"len": 0.8} for link in inset.links}
    return _places(
        to_drawn_dot(inset, caption=False, places=short, layout=engine, mode="sgd", sep="+11")
    )


def _places(source: str) -> tuple[Places, float, float]:
    """Lay a graph out, and return its places, its width and its height."""
    laid_out = json.loads(_run(source, "json0"))
    shapes = {one["_gvid"]: one for one in laid_out["objects"] if "pos" in one}
    places: Places = {one["name"]: {"pos": one["pos"]} for one in shapes.values()}
    for link in laid_out.get("edges", ()):
        places[shapes[link["tail"]]["name"], shapes[link["head"]]["name"]] = {"pos": link["pos"]}
    _, _, width, height = map(float, laid_out["bb"].split(","))
    return places, width, height


def _moved(places: Places, right: float, up: float) -> Places:
    def moved(point: re.Match[str]) -> str:
        return f"{float(point[1]) + right:.2f},{float(point[2]) + up:.2f}"

    return {key: {"pos": _POINT.sub(moved, str(place["pos"]))} for key, place in places.items()}


def _run(source: str, format: str) -> bytes:
    import pygraphviz

    with _silence():
        graph = pygraphviz.AGraph(string=source)
        return bytes(graph.draw(format=format, prog=graph.graph_attr["layout"]))


@contextmanager
def _silence() -> Iterator[None]:
    """Drop the warnings that the bundled font library prints. Errors are raised, not printed."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
