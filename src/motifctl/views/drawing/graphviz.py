"""Laying figures out and painting them, with the Graphviz that pygraphviz carries."""

import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple
from xml.etree import ElementTree

from motifctl.views.drawing.dot import to_dot, to_drawn_dot, with_labels_as_shapes
from motifctl.views.drawing.figure import Figure, writable

_POINTS_PER_INCH = 72
_SVG = "http://www.w3.org/2000/svg"


class Box(NamedTuple):
    """A shape's centre and size in points, with y running down."""

    x: float
    y: float
    width: float
    height: float


def paint(figure: Figure, format: str) -> bytes:
    """Return a figure with its caption as `png` or `pdf`."""
    settings = {"dpi": 144} if format == "png" else {}
    return _run(to_drawn_dot(with_labels_as_shapes(figure), caption=True, **settings), format)


def to_svg(figure: Figure, *, caption: bool = True) -> str:
    """Return an `<svg>` element without ids, so that several can share a page."""
    figure = with_labels_as_shapes(figure)
    painted = _run(to_drawn_dot(figure, caption=caption), "svg")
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
    for shape in laid_out.get("objects", ()):
        x, y = map(float, shape["pos"].split(","))
        width, height = (float(shape[side]) * _POINTS_PER_INCH for side in ("width", "height"))
        found[shape["name"]] = Box(x, -y, width, height)
    return found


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
