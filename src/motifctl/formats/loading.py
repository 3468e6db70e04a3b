"""From a path or the name of a bundled model to a network."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from motifctl.errors import InputError
from motifctl.formats.plain import parse_plain
from motifctl.model.network import Network
from motifctl.resources import MODELS


def loads(text: str, *, format: str | None = None) -> Network:
    """Return the network that `text` describes."""
    rules = {}
    for number, line in enumerate(text.splitlines(), 1):
        node, _, body = line.partition("#")[0].partition(",")
        if node.strip() and node.strip().lower() != "targets":
            rule = parse_plain(body)
            if rule is None:
                raise InputError("cannot read this rule", line=number)
            rules[node.strip()] = rule
    return Network(rules)


def load(
    source: str | PathLike[str],
    *,
    format: str | None = None,
    phenotypes: str | PathLike[str] | None = None,
) -> Network:
    """Return the network in a file, or the bundled model of that name."""
    path = Path(source) if Path(source).exists() else MODELS / f"{source}.bnet"
    network = replace(loads(path.read_text(), format=format), name=path.stem)
    beside = Path(phenotypes) if phenotypes else path.with_suffix(".phenotypes")
    if not beside.exists():
        return network
    lines = [line.partition("#")[0] for line in beside.read_text().splitlines()]
    return network.with_phenotypes(dict(line.split(":") for line in lines if line.strip()))
