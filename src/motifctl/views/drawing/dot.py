"""Figures in Graphviz's language."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from html import escape

from motifctl.views.drawing.figure import INK, SLATE, Colour, Figure, Link, Shape, writable

Settings = dict[str, object]
# By a shape's key, or by the keys at the two ends of a link.
Places = dict[str | tuple[str, str], Settings]

_FONT = "Helvetica,Arial,sans-serif"
_GRAPH: Settings = {"fontname": _FONT, "fontsize": 10, "pad": 0.2, "outputorder": "edgesfirst"}
_NODE: Settings = {"fontname": _FONT, "fontsize": 11, "shape": "box", "width": 0.3, "height": 0.26}
_EDGE: Settings = {"fontname": _FONT, "fontsize": 9, "arrowsize": 0.65, "len": 1.3}
_LAYERED: Settings = {"layout": "dot", "rankdir": "LR", "ranksep": 0.3, "nodesep": 0.14}
_SPREAD: Settings = {
    "layout": "neato",
    "overlap": "vpsc",
    "sep": "+9",
    "esep": "+4",
    "splines": "true",
}
_FORMS: dict[str, Settings] = {
    "circle": {"shape": "circle", "margin": 0.01, "fontsize": 9},
    "dot": {"shape": "circle", "width": 0.09, "height": 0.09, "fixedsize": "true"},
}
_ARROWS = {"arrow": "normal", "bar": "tee", "diamond": "odiamond", "none": "none"}
_CAPTION_WIDTH = 110


class _Markup(str):
    """An HTML-like label, whose text is escaped already."""


def to_dot(figure: Figure, *, caption: bool = True, **settings: object) -> str:
    """Return a figure as it is: one vertex for each shape and one edge for each link."""
    return _source(figure, [(link, _link(link)) for link in figure.links], caption, settings, {})


def to_drawn_dot(
    figure: Figure, *, caption: bool, places: Places | None = None, **settings: object
) -> str:
    """Return a figure whose links have no labels, adjusted for the eye.

    Two opposite links become one line with two heads, since Graphviz would overlay them.
    `places` has further attributes for shapes and links, such as where they lie.
    """
    between = {(link.source, link.target): link for link in figure.links}
    has_insets = any(shape.inset for shape in figure.shapes)  # their lines are painted on top
    cards = {shape.key for shape in figure.shapes if shape.detail and not has_insets}
    edges = []
    for link in figure.links:
        edge = _link(link)
        if link.source != link.target and (back := between.get((link.target, link.source))):
            if link.source > link.target:
                continue
            edge |= {"dir": "both", "arrowtail": _ARROWS[back.head]}
            if back.colour != link.colour:
                edge["color"] = f"{back.colour};0.5:{link.colour}"
        # A line runs on under a card, or it would stop short of a rounded corner.
        if link.source in cards:
            edge["tailclip"] = "false"
        if link.target in cards and link.head == "none":
            edge["headclip"] = "false"
        edges.append((link, edge))
    return _source(figure, edges, caption, settings, places or {})


def _source(
    figure: Figure,
    edges: Iterable[tuple[Link, Settings]],
    caption: bool,
    settings: Settings,
    places: Places,
) -> str:
    graph = _GRAPH | (_LAYERED if figure.layered else _SPREAD) | settings
    if caption:
        graph |= {"label": _table(_caption(figure)), "labelloc": "b", "labeljust": "l"}
    lines = [
        f"graph {_attributes(graph)}",
        f"node {_attributes(_NODE)}",
        f"edge {_attributes(_EDGE)}",
    ]
    for shape in figure.shapes:
        lines.append(f'"{shape.key}" {_attributes(_shape(shape) | places.get(shape.key, {}))}')
    for link, edge in edges:
        place = places.get((link.source, link.target), {})
        lines.append(f'"{link.source}" -> "{link.target}" {_attributes(edge | place)}')
    if last := [f'"{shape.key}"' for shape in figure.shapes if shape.is_last]:
        lines.append(f"{{rank=sink; {'; '.join(last)}}}")
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _shape(shape: Shape) -> Settings:
    look = shape.look
    style = ["filled", *["rounded"] * (look.form == "box"), *["dashed"] * look.dashed]
    is_card = bool(shape.detail or shape.inset) or (look.bold and look.fill == look.line)
    return {
        "label": _card(shape) if is_card else shape.text,
        "margin": "0.11,0.06" if is_card else "0.09,0.04",
        "style": ",".join(style),
        "fillcolor": look.fill,
        "color": look.line,
        "fontcolor": look.ink,
        "penwidth": 1.3 if look.bold else 0.8,
        **_FORMS.get(look.form, {}),
    }


def _link(link: Link) -> Settings:
    edge: Settings = {"arrowhead": _ARROWS[link.head], "color": link.colour, "penwidth": link.width}
    if link.dashed:
        edge["style"] = "dashed"
    if link.label is not None:
        edge["label"] = "\n".join([link.label.text, *link.label.detail])
    return edge


def _card(shape: Shape) -> _Markup:
    lines = [f"<b>{_text(line)}</b>" for line in shape.text.split("\n")]
    lines += [f'<font point-size="10">{_text(line)}</font>' for line in shape.detail]
    gap = ['<td height="5"></td>'] if shape.inset else []
    return _table([*gap, *(f'<td align="left">{line}</td>' for line in lines)])


def _caption(figure: Figure) -> Iterator[str]:
    """Yield the rows of a table whose first column holds the swatches."""
    line = '<td colspan="2" align="left" height="15"><font color="{}">{}</font></td>'
    yield '<td width="14" height="16"></td><td width="520"></td>'
    yield line.format(INK, f'<font point-size="14"><b>{_text(figure.title)}</b></font>')
    yield '<td height="4"></td>'
    for words in textwrap.wrap(figure.key, _CAPTION_WIDTH):
        yield line.format(SLATE, _text(words))
    for note in figure.notes:
        for words in textwrap.wrap(note, _CAPTION_WIDTH):
            yield line.format(INK, f"<i>{_text(words)}</i>")
    yield '<td height="4"></td>'
    for colour, words in figure.swatches:
        yield f'{_swatch(colour)}<td align="left" height="15"> {_text(words)}</td>'


def _swatch(colour: Colour) -> str:
    return (
        f'<td><table fixedsize="true" width="11" height="11" cellspacing="0" color="{colour.line}"'
        f' bgcolor="{colour.tint}"><tr><td border="0"></td></tr></table></td>'
    )


def _table(rows: Iterable[str]) -> _Markup:
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return _Markup(f'<table border="0" cellspacing="0" cellpadding="0">{body}</table>')


def _attributes(values: Mapping[str, object]) -> str:
    def written(value: object) -> str:
        if isinstance(value, _Markup):
            return f"<{value}>"
        text = _literal(str(value)).replace("&", "&amp;")  # a plain label has entities too
        return '"' + text.replace('"', '\\"').replace("\n", "\\n") + '"'

    return "[" + ", ".join(f"{name}={written(value)}" for name, value in values.items()) + "]"


def _literal(text: str) -> str:
    r"""Keep Graphviz from reading `\N` as a node's name."""
    return writable(text).replace("\\", "\\\\")


def _text(text: str) -> str:
    """Escape text for an HTML-like label, which may not be empty."""
    return escape(_literal(text)) or " "
