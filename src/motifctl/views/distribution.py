"""Bars for the ways in which the runs of a simulation end."""

import textwrap
from collections.abc import Mapping
from operator import add
from typing import TYPE_CHECKING

from motifctl.control.by_variant import ByVariant
from motifctl.formats.files import PICTURES, FilePath, check_output, replacing
from motifctl.runtime.errors import InputError, require_at_least
from motifctl.runtime.result import Result
from motifctl.verification.simulation import Ending, Simulation
from motifctl.views.drawing.figure import clipped, writable
from motifctl.views.page import counted, percent
from motifctl.views.tables.simulation import conditions_of_runs

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BAR, _REST = "#4878a8", "#b8c0c8"
# Paul Tol's muted colours, which colour-blind readers can tell apart
_COLOURS = [
    "#332288",
    "#88ccee",
    "#44aa99",
    "#117733",
    "#999933",
    "#ddcc77",
    "#cc6677",
    "#882255",
    "#aa4499",
]
_BAR_INCHES, _MOST_INCHES = 0.42, 100
_LABEL_WIDTH = 40


def draw_distribution(
    result: Simulation | ByVariant[Simulation],
    path: FilePath | None = None,
    *,
    most: int = 9,
    caption: bool = True,
) -> "Figure":
    """Return the `distribution` of a simulation as a matplotlib figure, and save it at `path`.

    Each bar is one way in which the nodes end, named by those that are on, with its 95% interval.
    With variants, each has one bar, which those ways divide. Beyond the `most` commonest ways,
    the rest are shown together.
    """
    from matplotlib.figure import Figure

    require_at_least(1, most=most)
    if path is not None:
        check_output(path, "a picture", *PICTURES)
    if not (parts := drawable(result)):
        raise InputError("bars need a simulation with nodes, and at least one run")
    figure = Figure(layout="constrained")
    axes, first = figure.subplots(), next(iter(parts.values()))
    if isinstance(result, ByVariant):
        labels = _divided_bars(axes, parts, min(most, len(_COLOURS)))
    else:
        labels = _bars(axes, first.distribution or [], most)
    axes.set_yticks(range(len(labels)), list(map(writable, labels)), parse_math=False)
    axes.set(ylim=(len(labels) - 0.5, -0.5), xlabel="share of runs")
    axes.set_xticks([tick for tick in axes.get_xticks() if tick <= min(1, axes.get_xlim()[1])])
    axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    axes.spines[["top", "right"]].set_visible(False)
    rows = max(len(labels), 0.6 * len(axes.get_legend_handles_labels()[0]))
    figure.set_size_inches(8, min(_BAR_INCHES * rows + (1.4 if caption else 0.6), _MOST_INCHES))
    if caption:
        figure.supxlabel(_caption(result, first), fontsize="small", parse_math=False)
    if path is not None:
        with replacing(path) as temporary:
            figure.savefig(temporary, dpi=200)
    return figure


def drawable(result: Result) -> dict[str, Simulation]:
    """Return the simulations in a result that have a distribution, by their variants' names."""
    parts = result.variants if isinstance(result, ByVariant) else {"": result}
    return {name: x for name, x in parts.items() if isinstance(x, Simulation) and x.distribution}


def _bars(axes: "Axes", endings: list[Ending], most: int) -> list[str]:
    """Draw a bar for each way, and return their labels."""
    bars = [(_label(one), one.fraction, one.interval, _BAR) for one in endings[:most]]
    if rest := endings[most:]:
        share = sum(one.fraction for one in rest)
        bars.append((counted(len(rest), "other way"), share, (share, share), _REST))
    for place, (_, share, (low, high), colour) in enumerate(bars):
        axes.barh(place, share, color=colour, height=0.65)
        axes.hlines(place, low, high, "black")
        axes.annotate(
            percent(share), (high, place), (4, 0), textcoords="offset points", va="center"
        )
    axes.set_xlim(0, 1.15 * max(high for _, _, (_, high), _ in bars))
    return [label for label, *_ in bars]


def _divided_bars(axes: "Axes", parts: Mapping[str, Simulation], most: int) -> list[str]:
    """Draw a bar for each variant, and return their labels."""
    ways: dict[str, list[float]] = {}
    for place, part in enumerate(parts.values()):
        for one in part.distribution or ():
            ways.setdefault(_label(one), [0] * len(parts))[place] += one.fraction
    ranked = sorted(ways, key=lambda label: -sum(ways[label]))
    layers = [
        (way, ways[way], colour) for way, colour in zip(ranked[:most], _COLOURS, strict=False)
    ]
    if rest := [ways[way] for way in ranked[most:]]:
        layers.append(
            (counted(len(rest), "other way"), [*map(sum, zip(*rest, strict=True))], _REST)
        )
    left = [0.0] * len(parts)
    for _, shares, colour in layers:
        axes.barh(range(len(parts)), shares, 0.65, left, color=colour, label="way")
        left = list(map(add, left, shares))
    axes.set_xlim(0, 1)
    legend = axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    # Set afterwards, as matplotlib gives a leading underscore and a dollar sign a meaning.
    for text, (label, *_) in zip(legend.get_texts(), layers, strict=True):
        text.set(text=label, parse_math=False)
    return [clipped(name, _LABEL_WIDTH) for name in parts]


def _label(ending: Ending) -> str:
    on = " + ".join(node for node, value in ending.nodes.items() if value)
    return textwrap.fill(clipped(on or "all off", 2 * _LABEL_WIDTH - 10), _LABEL_WIDTH)


def _caption(result: Result, first: Simulation) -> str:
    sentences = [f"Which of {clipped(', '.join(first.levels or ()), 120)} are on at the end."]
    if isinstance(result, ByVariant):
        sentences.append(clipped(f"In each variant: {conditions_of_runs(first, result.hold)}", 200))
    else:
        sentences += clipped(conditions_of_runs(first), 200), "Lines are 95% intervals."
    if any(one.unsettled for one in drawable(result).values()):
        sentences.append("In some runs, the nodes may still change.")
    if not result.complete:
        sentences.append("The simulation was cut short.")
    return textwrap.fill(" ".join(sentences), 110)
