"""Figures of the regulatory network and of the expanded network."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from motifctl.formats.parsing.logic import signs
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.views.drawing.figure import (
    FAINT,
    GREY,
    INHIBITION,
    INK,
    MIST,
    SLATE,
    WHITE,
    Colour,
    End,
    Figure,
    Link,
    Look,
    Shape,
    clipped,
    family_colour,
    state_lines,
)
from motifctl.views.drawing.legend import Legend, NumberedMotif
from motifctl.views.drawing.wiring import (
    WIDEST_RULE,
    Conjunction,
    ExpandedWiring,
    NodeState,
    Wiring,
)
from motifctl.views.page import counted

_EFFECTS: dict[int | None, tuple[str, End, str]] = {
    1: ("activates", "arrow", GREY),
    -1: ("inhibits", "bar", INHIBITION),
    0: ("activates or inhibits", "diamond", SLATE),
    None: ("has no effect on", "none", GREY),
}
_ON = Look(fill=INK, line=INK, ink=WHITE)
_OFF = Look(fill=FAINT)
_MOST_SWATCHES = 24
_MOST_LAYERED = 12  # a few edges are tidier in layers, and many are shorter when spread out
_COLOURS = "Stable motifs are in colour, and those that share nodes share a colour."
_WHOLE = "A .graphml or .dot file holds all of it."


def network_figure(network: Network, wiring: Wiring, legend: Legend) -> Figure:
    """Return the figure of who activates and who inhibits whom."""
    motifs: dict[str, list[NumberedMotif]] = defaultdict(list)
    for motif in legend.circuits():
        for node in motif.states:
            motifs[node].append(motif)
    inputs = set(network.inputs)
    links = [
        Link(
            source=_key(network, regulator),
            target=_key(network, node),
            head=_EFFECTS[sign][1],
            colour=_EFFECTS[sign][2],
            dashed=sign is None,
            data={"interaction": _EFFECTS[sign][0], "sign": sign or 0},
            marks={"ends": f"{network.index[regulator]}-{network.index[node]}"},
        )
        for regulator, node, sign in wiring.regulations
    ]
    drawn = {one.sign for one in wiring.regulations}
    key = ["An arrow activates and a bar inhibits."]
    key += ["A diamond does either, depending on other nodes."] * (0 in drawn)
    key += ["A dashed line has no effect."] * (None in drawn)
    key += ["Square grey boxes are inputs and constants."] * any(
        node in inputs or network.rules[node].value is not None for node in wiring.nodes
    )
    key += [_COLOURS] * bool(motifs)
    return Figure(
        title=network.title,
        shapes=[
            _node(network, node, motifs.get(node, []), node in inputs) for node in wiring.nodes
        ],
        links=links,
        layered=len(links) <= _MOST_LAYERED and len(wiring.nodes) <= _MOST_LAYERED,
        key=" ".join(key),
        swatches=list(_swatches(legend)),
        notes=_reduction(len(wiring.nodes), wiring.omitted, "nodes"),
        reduced=bool(wiring.omitted),
    )


def expanded_figure(network: Network, wiring: ExpandedWiring, legend: Legend) -> Figure:
    """Return the figure in which each state of a node, and each conjunction, is a vertex."""
    motifs: dict[NodeState, list[NumberedMotif]] = defaultdict(list)
    for motif in legend.circuits():
        for state in motif.states.items():
            motifs[state].append(motif)
    states = [(node, value) for node in wiring.nodes for value in (1, 0)]
    shapes = [_state(network, state, motifs.get(state, [])) for state in states]
    keys: dict[Conjunction, str] = {
        (state,): shape.key for state, shape in zip(states, shapes, strict=True)
    }
    families: dict[tuple[Conjunction, Conjunction], int | None] = {}
    for term, effect in wiring.terms:
        # A motif's own term may need further states, which earlier motifs have fixed.
        inside = (one for one in motifs.get(effect, []) if set(term) <= one.states.items())
        family = next((one.family for one in inside), None)
        steps = [((state,), term) for state in term if len(term) > 1] + [(term, (effect,))]
        for step in steps:
            if families.get(step) is None:
                families[step] = family
        if term not in keys:
            keys[term] = f"and.{len(keys) - len(states)}"
            shapes.append(_composite(keys[term], term))
    links = [
        Link(
            source=keys[source],
            target=keys[target],
            colour=family_colour(family).line,
            width=0.8 if family is None else 1.6,
        )
        for (source, target), family in families.items()
    ]
    return Figure(
        title=f"{network.title}: expanded network",
        shapes=shapes,
        links=links,
        key="A box is a state of a node. Any one arrow into it is enough to cause that state. "
        f"A dot needs all the states that point to it. {_COLOURS if motifs else ''}".strip(),
        swatches=list(_swatches(legend)),
        notes=list(_expanded_notes(wiring)),
        reduced=bool(wiring.omitted or wiring.too_wide),
    )


def motif_figure(network: Network, motif: Space) -> Figure:
    """Return a motif as the paper draws it: its nodes, and the edges that sustain their states."""
    shapes = [
        Shape(key=_key(network, node), text=clipped(node), look=_ON if value else _OFF)
        for node, value in motif.items()
    ]
    links = [
        Link(
            source=_key(network, regulator),
            target=_key(network, node),
            head=_EFFECTS[sign][1],
            colour=INK,
        )
        for node, value in motif.items()
        for regulator, sign in sorted(signs(network.rules[node]).items())
        if regulator in motif and sign in (0, 1 if motif[regulator] == value else -1)
    ]
    return Figure(title="", shapes=shapes, links=links)


def _key(network: Network, node: str) -> str:
    """Return the name itself if every format can take it as an identifier."""
    return node if re.fullmatch(r"\w{1,200}", node, re.ASCII) else f"node.{network.index[node]}"


def _node(network: Network, node: str, motifs: Sequence[NumberedMotif], is_input: bool) -> Shape:
    value = network.rules[node].value
    role = "input" if is_input else "regulated" if value is None else "constant"
    setting = "" if value is None else f"={value}"
    labels = ", ".join(motif.label for motif in motifs)
    about = f", in {labels}" if motifs else ", a free input" if is_input else ""
    return Shape(
        key=_key(network, node),
        text=clipped(node) + setting,
        look=_look(motifs) if role == "regulated" else Look("square", MIST),
        tooltip=node + setting + about,
        data={"name": node, "role": role, "motifs": labels},
        marks={"node": str(network.index[node])},
    )


def _state(network: Network, state: NodeState, motifs: Sequence[NumberedMotif]) -> Shape:
    node, value = state
    labels = ", ".join(motif.label for motif in motifs)
    return Shape(
        key=f"{_key(network, node)}.{'on' if value else 'off'}",
        text=f"{clipped(node)}={value}",
        look=_look(motifs),
        tooltip=f"{node}={value}" + (f", in {labels}" if motifs else ""),
        data={
            "name": f"{node}={value}",
            "role": "normal" if value else "complementary",
            "motifs": labels,
        },
    )


def _composite(key: str, term: Conjunction) -> Shape:
    name = " and ".join(f"{node}={value}" for node, value in term)
    data = {"name": name, "role": "composite"}
    return Shape(key=key, text="", look=Look("dot", SLATE, SLATE), tooltip=name, data=data)


def _look(motifs: Sequence[NumberedMotif]) -> Look:
    if not motifs:
        return Look()
    colour = family_colour(motifs[0].family)
    return Look(fill=colour.tint, line=colour.line, bold=True)


def _swatches(legend: Legend) -> Iterator[tuple[Colour, str]]:
    motifs = legend.circuits()
    for motif in motifs[:_MOST_SWATCHES]:
        states = "  ".join(state_lines(motif.states, 45, 2))
        yield family_colour(motif.family), f"{motif.label}   {states}"
    if len(motifs) > _MOST_SWATCHES:
        more = counted(len(motifs) - _MOST_SWATCHES, "more motif")
        yield family_colour(None), f"and {more}"


def _reduction(shown: int, omitted: int, what: str) -> list[str]:
    if not omitted:
        return []
    return [
        f"Reduced to {shown:,} of {shown + omitted:,} {what}, to stay readable: first those of "
        f"phenotypes and motifs, then the best connected. {_WHOLE}"
    ]


def _expanded_notes(wiring: ExpandedWiring) -> Iterator[str]:
    if wiring.fixed:
        yield f"Left out: {counted(wiring.fixed, 'node')} that the constants fix."
    yield from _reduction(len(wiring.nodes), wiring.omitted, "free nodes")
    if wide := wiring.too_wide:
        named = ", ".join(map(clipped, wide[:5])) + (", …" if len(wide) > 5 else "")
        yield f"Left out: the rules with over {WIDEST_RULE} free regulators ({named})."
