"""The figure of routes: attractors, and the interventions that lead from one to the next."""

from collections.abc import Sequence

from motifctl.control.routes import Routes, RouteStep
from motifctl.model.network import Network
from motifctl.model.space import format_space
from motifctl.views.drawing.figure import (
    MIST,
    PALETTE,
    SLATE,
    Figure,
    Link,
    Look,
    Shape,
    clipped,
    state_lines,
)
from motifctl.views.node_roles import readouts
from motifctl.views.page import body
from motifctl.views.tables.spaces import HOW_LONG, target_words

_MOST_CHOICES = 8
_MOST_READOUTS = 6
_START = Look(line=SLATE, bold=True)
_ON_THE_WAY = Look(fill=MIST, line=SLATE)
_GOAL = Look(fill=PALETTE[0].line, line=PALETTE[0].line, ink=PALETTE[0].ink, bold=True)
_INTERVENTION = Look("square", PALETTE[1].tint, PALETTE[1].line)


def routes_figure(network: Network, routes: Routes) -> Figure:
    """Return a figure in which every path from the start to a goal is one of the routes."""
    # A place is an attractor with the steps taken to it, so that routes join only where they may.
    # All routes to one goal end in the same place.
    choices: dict[tuple[str, str], list[RouteStep]] = {}
    places = {"start": _attractor(network, routes, "start", routes.start, _START)}
    for chain in routes.routes:
        here = "start"
        for taken, step in enumerate(chain, 1):
            is_last = taken == len(chain)
            there = f"goal.{step.to}" if is_last else f"attractor.{step.to}.{taken}"
            look = _GOAL if is_last else _ON_THE_WAY
            places[there] = _attractor(network, routes, there, step.to, look)
            holds = choices.setdefault((here, there), [])
            holds += [] if step in holds else [step]
            here = there
    links = [
        Link(
            source=source,
            target=target,
            colour=SLATE,
            width=1.2,
            label=_intervention(f"hold.{source}.{target}", holds, routes.duration),
            data={"holds": "; ".join(format_space(step.hold) for step in holds)},
        )
        for (source, target), holds in choices.items()
    ]
    goal = clipped(_goal_name(network, routes), 60)
    key = "Each square box is a step, and any one of its lines will do. It is "
    key += f"{HOW_LONG[routes.duration]}. Each step leads where its arrow points with certainty."
    return Figure(
        title=f"{network.title}: from attractor {routes.start} to {goal}",
        shapes=list(places.values()),
        links=links,
        layered=True,
        key=key if links else str(next(body(routes))),
        notes=[] if routes.complete else ["The search is partial: there may be other routes."],
        reduced=any(len(holds) > _MOST_CHOICES for holds in choices.values()),
    )


def _goal_name(network: Network, routes: Routes) -> str:
    spelled = target_words(routes.target, routes.conditions, routes._asked)
    named = (name for name, space in network.phenotypes.items() if space == routes.target)
    return spelled if routes.conditions else next(named, spelled)


def _attractor(network: Network, routes: Routes, key: str, number: int | None, look: Look) -> Shape:
    if number is None:
        detail = ["one of several attractors"]
        return Shape(key=key, text="Target", detail=detail, look=look, data={"name": "target"})
    attractor, name = routes.attractors[number], f"attractor {number}"
    if attractor.phenotypes:
        text, detail = clipped(", ".join(attractor.phenotypes), 40), [name]
    else:
        text = name.capitalize()
        detail = [
            f"{clipped(node)}={attractor.fixed.get(node, 'osc')}"
            for node in _telling_nodes(network, routes)
        ]
    return Shape(
        key=key,
        text=text,
        detail=detail,
        look=look,
        is_last=look is _GOAL,
        tooltip="\n".join([name.capitalize(), *state_lines(attractor.fixed, 60, 8)]),
        data={"name": name, "fixed": format_space(attractor.fixed)},
    )


def _telling_nodes(network: Network, routes: Routes) -> list[str]:
    """Return a few nodes that differ between the attractors shown, those of the target first."""
    shown = routes.attractors.values()
    nodes = dict.fromkeys([*routes.target, *readouts(network), *network.nodes])
    differing = [node for node in nodes if len({one.fixed.get(node) for one in shown}) > 1]
    return differing[:_MOST_READOUTS]


def _intervention(key: str, holds: Sequence[RouteStep], duration: str) -> Shape:
    lines = [
        ("or " if position else "")
        + ", ".join(
            map(clipped, step.treatment)
            if step.treatment
            else (f"{clipped(node)}={on}" for node, on in step.hold.items())
        )
        for position, step in enumerate(holds[:_MOST_CHOICES])
    ]
    if len(holds) > _MOST_CHOICES:
        lines.append(f"or one of {len(holds) - _MOST_CHOICES:,} more")
    text = "Flip" if duration == "instant" else "Hold"
    return Shape(key=key, text=text, detail=lines, look=_INTERVENTION)
