"""Figures as GraphML: plain columns for Cytoscape, and shapes and places for yEd."""

import math
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from motifctl.views.drawing.figure import Figure, Link, Shape, writable
from motifctl.views.drawing.graphviz import Box, boxes

_NAMESPACES = {
    "xmlns": "http://graphml.graphdrawing.org/xmlns",
    "xmlns:y": "http://www.yworks.com/xml/graphml",
}
_FORMS = {"box": "roundrectangle", "square": "rectangle", "circle": "ellipse", "dot": "ellipse"}
_ARROWS = {"arrow": "standard", "bar": "t_shape", "diamond": "white_diamond", "none": "none"}
_MOST_LAID_OUT = 400  # shapes and links together


def to_graphml(figure: Figure) -> bytes:
    """Return a figure as GraphML. A large one is set on a grid, for the editor to lay out."""
    root = Element("graphml", _NAMESPACES)
    _declare(root, "node", [shape.data for shape in figure.shapes])
    _declare(root, "edge", [link.data for link in figure.links])
    graph = SubElement(root, "graph", id="G", edgedefault="directed")
    is_small = len(figure.shapes) + len(figure.links) <= _MOST_LAID_OUT
    places = boxes(figure) if is_small else _grid(figure.shapes)
    for shape in figure.shapes:
        node = SubElement(graph, "node", id=shape.key)
        _paint_shape(_fill(node, shape.data), shape, places[shape.key])
    for number, link in enumerate(figure.links):
        edge = SubElement(
            graph, "edge", id=f"edge.{number}", source=link.source, target=link.target
        )
        _paint_link(_fill(edge, link.data), link)
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _declare(root: Element, kind: str, rows: Sequence[Mapping[str, str | int]]) -> None:
    types = {name: type(value) for row in rows for name, value in row.items()}
    for name, held in types.items():
        column = {"attr.name": name, "attr.type": "int" if held is int else "string"}
        SubElement(root, "key", {"id": f"{kind}.{name}", "for": kind, **column})
    graphics = {"id": f"{kind}.graphics", "for": kind, "yfiles.type": f"{kind}graphics"}
    SubElement(root, "key", graphics)


def _fill(item: Element, data: Mapping[str, str | int]) -> Element:
    """Add the columns, and return the element for graphics. Cytoscape reads nothing after that."""
    for name, value in data.items():
        if value != "":
            SubElement(item, "data", key=f"{item.tag}.{name}").text = writable(str(value))
    return SubElement(item, "data", key=f"{item.tag}.graphics")


def _paint_shape(graphics: Element, shape: Shape, box: Box) -> None:
    look, node = shape.look, SubElement(graphics, "y:ShapeNode")
    corner = box._replace(x=box.x - box.width / 2, y=box.y - box.height / 2)
    SubElement(node, "y:Geometry", {name: f"{at:.1f}" for name, at in corner._asdict().items()})
    SubElement(node, "y:Fill", color=look.fill, transparent="false")
    SubElement(node, "y:BorderStyle", color=look.line, type=_stroke(look.dashed), width="1.0")
    SubElement(node, "y:NodeLabel", textColor=look.ink, fontSize="11").text = _text(shape)
    SubElement(node, "y:Shape", type=_FORMS[look.form])


def _paint_link(graphics: Element, link: Link) -> None:
    edge = SubElement(graphics, "y:PolyLineEdge")
    style = {"color": link.colour, "type": _stroke(link.dashed), "width": str(link.width)}
    SubElement(edge, "y:LineStyle", style)
    SubElement(edge, "y:Arrows", source="none", target=_ARROWS[link.head])
    if link.label is not None:
        SubElement(edge, "y:EdgeLabel", fontSize="9").text = _text(link.label)


def _stroke(dashed: bool) -> str:
    return "dashed" if dashed else "line"


def _text(shape: Shape) -> str:
    text = writable("\n".join([shape.text, *shape.detail]))
    # yEd renders a label that begins with this tag as HTML.
    return f" {text}" if text.lower().startswith("<html") else text


def _grid(shapes: Sequence[Shape]) -> dict[str, Box]:
    columns = math.isqrt(len(shapes)) + 1
    widths = [12 + 7 * len(shape.text) for shape in shapes]
    step = max(widths, default=0) + 20
    return {
        shape.key: Box(step * (at % columns), 60 * (at // columns), width, 30 if shape.text else 12)
        for at, (shape, width) in enumerate(zip(shapes, widths, strict=True))
    }
