"""Models and results as a notebook shows them."""

from motifctl.formats.info import network_info
from motifctl.model.network import Network
from motifctl.motifs.succession_diagram import Diagram
from motifctl.runtime.budget import Budget
from motifctl.runtime.result import Result
from motifctl.views.html import render
from motifctl.views.page import page
from motifctl.views.pictures import Picture, draw, draw_diagram

_MOST_ROWS = 200
_SECONDS = 3


def to_html(result: Result | Network) -> str:
    """Return a result's page, under its picture if it has one.

    A network shows its summary, under a picture coloured by the motifs that are found at once.
    """
    if isinstance(result, Network):
        return _html(draw(result, budget=Budget(_SECONDS)).svg, network_info(result))
    if isinstance(result, Picture) and result.svg is not None:
        return _html(result.svg, None)
    if isinstance(result, Diagram) and result.nodes and result.network is not None:
        return _html(draw_diagram(result.network, result, budget=Budget(_SECONDS)).svg, result)
    return _html(None, result)


def _html(svg: str | None, result: Result | None) -> str:
    blocks = () if result is None else page(result)
    return render("notebook.html", svg=svg, blocks=blocks, most_rows=_MOST_ROWS)
