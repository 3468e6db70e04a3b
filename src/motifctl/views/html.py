"""Filling the HTML templates. Every value is escaped unless a template marks it safe."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate
from typing import TYPE_CHECKING

from motifctl.views.conditions import format_when
from motifctl.views.drawing.figure import clipped, family_colour, short_number, writable
from motifctl.views.page import counted, percent
from motifctl.views.tables.fates import fate_condition
from motifctl.views.tables.simulation import estimate, horizon

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: object) -> str:
    """Return a file of the `templates` folder, filled with `values`."""
    return writable(_environment().get_template(template).render(values))


def fitting(names: Sequence[str], width: int) -> int:
    """Return how many of the first names fit in `width` characters; at least one.

    >>> fitting(["STAT3", "GATA3", "TBET"], 14)
    2
    """
    ends = accumulate(len(name) + 2 for name in names[:width])
    return max(1, sum(end <= width for end in ends))


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("motifctl.views"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers: list[Callable[..., object]] = [
        clipped,
        counted,
        estimate,
        family_colour,
        fate_condition,
        fitting,
        format_when,
        horizon,
        percent,
        short_number,
    ]
    environment.globals.update({helper.__name__: helper for helper in helpers})
    return environment
