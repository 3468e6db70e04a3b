"""A figure: shapes and links, described once for every file format."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

INK = "#1f2933"
SLATE = "#3e4c59"
GREY = "#7b8794"
FAINT = "#cbd2d9"
MIST = "#f0f2f5"
WHITE = "#ffffff"
INHIBITION = "#b4532a"


class Colour(NamedTuple):
    """A `line` colour, a `tint` of it for dark text, and the `ink` that is readable on `line`."""

    line: str
    tint: str
    ink: str = INK


# For fates: Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = (
    Colour("#0072b2", "#cfe5f3", WHITE),
    Colour("#e69f00", "#fbe9c0"),
    Colour("#009e73", "#c9ecdf", WHITE),
    Colour("#cc79a7", "#f5dfeb"),
    Colour("#56b4e9", "#e6f5fd"),
    Colour("#a89c00", "#fbf8c4"),
)
# For families of motifs: Paul Tol's muted palette, which is as safe, and is not mistaken for fates.
_FAMILY_PALETTE = (
    Colour("#332288", "#d9d5ee"),
    Colour("#999933", "#ebebc8"),
    Colour("#44aa99", "#d3eeea"),
    Colour("#882255", "#ecd2df"),
    Colour("#aa4499", "#f6e4f3"),
    Colour("#117733", "#cfe6d6"),
)
NEUTRAL = Colour(GREY, MIST, WHITE)

End = Literal["arrow", "bar", "diamond", "none"]

_LONGEST_NAME = 32
_UNWRITABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Look(NamedTuple):
    """How a shape is painted."""

    form: Literal["box", "square", "circle", "dot"] = "box"
    fill: str = WHITE
    line: str = GREY
    ink: str = INK
    dashed: bool = False
    bold: bool = False


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A vertex: its `text`, with smaller lines of `detail` or a small `inset` figure below.

    `data` are columns for a graph editor, and `marks` are attributes for a page's script.
    Shapes that are `is_last` line up at the right of a layered figure.
    """

    key: str
    text: str
    look: Look
    detail: Sequence[str] = ()
    inset: "Figure | None" = None
    is_last: bool = False
    tooltip: str = ""
    data: Mapping[str, str | int] = field(default_factory=dict)
    marks: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Link:
    """An edge between two keys. A picture draws its `label` as a shape on the way."""

    source: str
    target: str
    head: End = "arrow"
    colour: str = GREY
    width: float = 0.9
    dashed: bool = False
    label: Shape | None = None
    data: Mapping[str, str | int] = field(default_factory=dict)
    marks: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A graph, `layered` from left to right or spread out, and the words that go under it.

    `key` says how to read it, `swatches` what its colours mean, and `notes` what it leaves out.
    """

    title: str
    shapes: Sequence[Shape]
    links: Sequence[Link]
    layered: bool = False
    key: str = ""
    swatches: Sequence[tuple[Colour, str]] = ()
    notes: Sequence[str] = ()
    reduced: bool = False


def with_labels_as_shapes(figure: Figure) -> Figure:
    """Put each link's label on the link, where nothing can overlap it. Equal keys merge."""
    shapes = {shape.key: shape for shape in figure.shapes}
    links: dict[tuple[str, str], Link] = {}
    for link in figure.links:
        pieces = [link]
        if (label := link.label) is not None:
            shapes[label.key] = label
            pieces = [
                replace(link, label=None, target=label.key, head="none"),
                replace(link, label=None, source=label.key),
            ]
        links |= {(piece.source, piece.target): piece for piece in pieces}
    return replace(figure, shapes=list(shapes.values()), links=list(links.values()))


def without_dots(figure: Figure) -> Figure:
    """Return the figure with arrows from label to label, where they met in a dot."""
    figure = with_labels_as_shapes(figure)
    dots = {shape.key for shape in figure.shapes if shape.look.form == "dot"}
    links = [
        replace(link, source=source, head="arrow")
        for link in figure.links
        if link.target not in dots
        for source in (
            [one.source for one in figure.links if one.target == link.source]
            if link.source in dots
            else [link.source]
        )
    ]
    return replace(
        figure, shapes=[one for one in figure.shapes if one.key not in dots], links=links
    )


def family_colour(family: int | None) -> Colour:
    """Return the colour of a family of motifs. Colours repeat; labels tell motifs apart."""
    return NEUTRAL if family is None else _FAMILY_PALETTE[family % len(_FAMILY_PALETTE)]


def writable(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return _UNWRITABLE.sub("\ufffd", text)


def clipped(name: str, longest: int = _LONGEST_NAME) -> str:
    """Shorten a name in the middle, since names often differ only at their end.

    >>> clipped("Cytoskeleton_signaling_b2", 12)
    'Cytosk…ng_b2'
    """
    if len(name) <= longest:
        return name
    return f"{name[: longest // 2]}…{name[len(name) - (longest - 1) // 2 :]}"


def short_number(count: int) -> str:
    """Write a count in a few characters, rounded down so that a lower bound stays one.

    >>> short_number(781), short_number(2**40)
    ('781', '1.09×10¹²')
    """  # noqa: RUF002
    if count < 10**7:
        return f"{count:,}"
    exponent = int(math.log10(count))
    raised = str(exponent).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{count // 10 ** (exponent - 2) / 100:.2f}\N{MULTIPLICATION SIGN}10{raised}"


def state_lines(space: Mapping[str, int], width: int, most: int) -> list[str]:
    """Wrap a space to at most `most` lines of about `width` characters.

    >>> state_lines(dict.fromkeys("ABCDEFG", 1), 10, 2)
    ['A=1  B=1', 'and 5 more']
    """
    rows: list[list[str]] = []
    for node, value in space.items():
        state = f"{clipped(node)}={value}"
        if not rows or len("  ".join([*rows[-1], state])) > width:
            rows.append([])
        rows[-1].append(state)
    if len(rows) > most:
        rows[most - 1 :] = [[f"and {sum(map(len, rows[most - 1 :])):,} more"]]
    return ["  ".join(row) for row in rows]
