"""Phenotype files: one named space to a line, as in `apoptosis: Apoptosis=1`."""

import re
from collections.abc import Iterator, Mapping

from motifctl.formats.files import on_line
from motifctl.formats.parsing.draft import PADDING, content_lines
from motifctl.model.network import Network
from motifctl.model.space import Space, format_space
from motifctl.model.syntax import shown
from motifctl.runtime.errors import InputError

SUFFIX = ".phenotypes"


def read(text: str, network: Network) -> dict[str, Space]:
    """Return the phenotypes in `text`, checked against `network`."""
    phenotypes: dict[str, Space] = {}
    lines: dict[str, int] = {}
    for number, padded in content_lines(text):
        line = padded.lstrip(PADDING)
        if not phenotypes and _is_title(line, network):
            continue
        with on_line(number):
            name, space = _phenotype(line, network)
        if phenotypes.setdefault(name, space) != space:
            cause = f"{name} is defined twice, on lines {lines[name]} and {number}"
            raise InputError(cause, line=number)
        lines.setdefault(name, number)
    if not phenotypes and re.search(r"(?m)^[ \t]*+\w", text):
        raise InputError("there are no phenotypes; write each as 'name: A=1, B=0'")
    return phenotypes


def write(phenotypes: Mapping[str, Space]) -> Iterator[str]:
    """Yield the lines of a phenotype file."""
    for name, space in phenotypes.items():
        if not can_hold(name) or ":" in name or not space:
            raise InputError(f"a phenotype file cannot hold the phenotype {shown(name)}")
        yield f"{name}: {format_space(space)}"


def can_hold(name: str) -> bool:
    """Whether a name reads back from a phenotype file as it is written."""
    return bool(name) and name == name.strip() and not re.search(r'[,;=#"“”\t\n]', name)


def _is_title(line: str, network: Network) -> bool:
    if line.lower() == "sep=":
        return True
    cells = re.split(r"[:,;\t]", line)
    return "=" not in line and not any(cell.strip() in network.rules for cell in cells[1:])


def _phenotype(line: str, network: Network) -> tuple[str, Space]:
    name, *rest = re.split(":" if ":" in line.partition("=")[0] else r"[,;\t]", line, maxsplit=1)
    name = " ".join(name.split())
    states = "=".join(part.strip() for part in "".join(rest).split("="))
    if not name or "=" in name or "=" not in states:
        raise InputError(f"cannot read {shown(line)}: write a phenotype as 'name: A=1, B=0'")
    return name, network.space(re.sub(r"[;\t]", ",", states))
