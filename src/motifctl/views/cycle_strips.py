"""Synchronous cycles as strips of nodes by steps."""

from typing import TYPE_CHECKING

from motifctl.attractor_search.attractors import Attractors
from motifctl.formats.files import PICTURES, FilePath, check_output, replacing
from motifctl.runtime.errors import InputError
from motifctl.views.drawing.figure import clipped
from motifctl.views.page import counted
from motifctl.views.tables.attractors import cycles_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OFF, _ON = "#efefef", "#2166ac"
_CELL_INCHES = 0.22
_MOST_CYCLES, _MOST_STEPS, _MOST_NODES = 8, 60, 100
_LONGEST_LABEL = 40


def draw_cycles(result: Attractors, path: FilePath | None = None) -> "Figure":
    """Return synchronous cycles as a matplotlib figure, and save it at `path`.

    Each cycle is a strip with a column for each step, and a row for each node that oscillates in
    some cycle, or for each of the result's `nodes`. A cell is dark where the node is on. The
    figure says so if it leaves out cycles, steps or nodes.
    """
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    if path is not None:
        check_output(path, "a picture of cycles", *PICTURES)
    if not isinstance(result, Attractors) or result.update != "synchronous":
        raise InputError("only synchronous attractors have their states in order, to be drawn")
    every = cycles_of(result)
    cycles = [(head, one) for head, one in every if one.states is not None][:_MOST_CYCLES]
    if not cycles:
        raise InputError("there is no cycle with its states to draw")
    moving = result.nodes or sorted({node for _, one in cycles for node in one.oscillating})
    nodes, strips = moving[:_MOST_NODES], [(one.states or [])[:_MOST_STEPS] for _, one in cycles]
    widths = [max(len(states), 6) for states in strips]  # room for its title
    labels = [clipped(node, _LONGEST_LABEL) for node in nodes]
    width = _CELL_INCHES * (sum(widths) + len(cycles)) + 0.09 * max(map(len, labels))
    figure = Figure(figsize=(max(width, 4), _CELL_INCHES * len(nodes) + 1.4), layout="constrained")
    panels = figure.subplots(1, len(cycles), sharey=True, squeeze=False, width_ratios=widths)[0]
    for panel, (head, cycle), states in zip(panels, cycles, strips, strict=True):
        panel.pcolormesh(
            range(1, len(states) + 1),
            range(len(nodes)),
            [[state[node] for state in states] for node in nodes],
            cmap=ListedColormap([_OFF, _ON]),
            vmin=0,
            vmax=1,
            edgecolors="white",
        )
        steps = counted(cycle.period or 0, "step")
        steps = steps if len(states) == cycle.period else f"the first {len(states)} of {steps}"
        panel.set_title(f"Attractor {head}\n{steps}", fontsize="medium")
        panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        panel.tick_params(length=0)
        panel.spines[:].set_visible(False)
    panels[0].set_yticks(range(len(nodes)), labels, parse_math=False)
    panels[0].set_ylim(len(nodes) - 0.5, -0.5)
    caption = ["Synchronous steps. Dark is ON."]
    for shown, whole, noun in (cycles, every, "cycle"), (nodes, moving, "node"):
        if len(shown) < len(whole):
            caption.append(f"Shown: {len(shown)} of {counted(len(whole), noun)}.")
    figure.supxlabel(" ".join(caption), fontsize="small")
    if path is not None:
        with replacing(path) as temporary:
            figure.savefig(temporary, dpi=200, bbox_inches="tight")
    return figure
