"""Filling the HTML templates. Every value is escaped unless a template marks it safe."""

import re
from collections.abc import Callable
from functools import cache
from html import escape
from typing import TYPE_CHECKING

from motifctl.model.space import format_space
from motifctl.views.drawing.figure import clipped, family_colour, short_number, writable
from motifctl.views.page import body, counted, percent, remarks, status
from motifctl.views.tables.simulation import estimate

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: object) -> str:
    """Return a file of the `templates` folder, filled with `values`."""
    return writable(_environment().get_template(template).render(values))


def with_flags(text: str) -> str:
    """Return a sentence as HTML in which no line breaks at the hyphens of a `--flag`."""
    return re.sub(r"(?<!\S)--[a-z][a-z-]*", r'<code class="flag">\g<0></code>', escape(text))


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
    helpers: list[Callable[..., object]] = [body, status, estimate, family_colour, with_flags]
    helpers += [clipped, counted, format_space, percent, remarks, short_number]
    environment.globals.update({helper.__name__: helper for helper in helpers})
    return environment
