"""Filling the HTML templates. Every value is escaped unless a template marks it safe."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import TYPE_CHECKING

from motifctl.views.drawing.figure import clipped, family_colour, writable
from motifctl.views.page import counted
from motifctl.views.simulation import estimate, horizon, percent

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: object) -> str:
    """Return a file of the `templates` folder, filled with `values`."""
    return writable(_environment().get_template(template).render(values))


def short_number(count: int) -> str:
    """Write a count in a few characters.

    >>> short_number(781), short_number(2**40)
    ('781', '1.1×10¹²')
    """  # noqa: RUF002
    if count < 10**7:
        return f"{count:,}"
    exponent = int(math.log10(count))
    raised = str(exponent).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{count / 10**exponent:.1f}\N{MULTIPLICATION SIGN}10{raised}"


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
    helpers = clipped, counted, estimate, family_colour, fitting, horizon, percent, short_number
    environment.globals.update({helper.__name__: helper for helper in helpers})
    return environment
