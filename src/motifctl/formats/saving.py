"""From a network to a file or a text."""

import os
import re
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path

from motifctl.formats import phenotypes
from motifctl.formats.analysis import analysis
from motifctl.formats.detection import SUFFIXES, format_named
from motifctl.formats.files import FilePath, blaming, read_text, replacing
from motifctl.formats.parsing import annotations
from motifctl.formats.parsing.draft import ANNOTATIONS_DROPPED, listed
from motifctl.formats.parsing.limits import check_size
from motifctl.formats.parsing.names import rename, renaming
from motifctl.formats.parsing.plain import CONSTANTS, KEYWORDS
from motifctl.model.network import Network
from motifctl.runtime.errors import InputError
from motifctl.runtime.result import Result

_IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_]*"
_OPERATORS = KEYWORDS.union(CONSTANTS)
# For each written format, the names that its own tools read, and the words that they reserve.
_NAMES = {
    "bnet": (_IDENTIFIER, _OPERATORS | {"targets"}),  # AEON takes that line for a header
    "booleannet": (r"(?!\d)\w[\w+\-./⁺]*", _OPERATORS | {"random"}),
    "aeon": (r"(?!\d+$)[A-Za-z0-9_]+", frozenset(CONSTANTS)),
    "sbml": (_IDENTIFIER, frozenset(CONSTANTS)),
    "bnd": (_IDENTIFIER, _OPERATORS | {"node", "targets", "factors", "log", "exp"}),
}


@dataclass(frozen=True, kw_only=True)
class Conversion(Result):
    """What `save` wrote. `renamed` maps each name that the format cannot hold to its new one."""

    path: str
    format: str
    nodes: int
    renamed: Mapping[str, str] = field(default_factory=dict)
    phenotypes: str | None = None  # the file that holds them


@analysis
def dumps(network: Network, format: str = "bnet") -> str:
    """Return a network as the text of a bnet, booleannet, aeon, sbml or bnd file.

    A name that the format cannot hold is changed, and a comment in the text says so.

    >>> from motifctl import from_rules
    >>> print(dumps(from_rules({"a": "b & !c", "c": 0}), "booleannet"), end="")
    #BOOLEAN RULES
    a* = b and not c
    b* = b
    c* = False
    """
    format = _writable(format_named(format))
    return _text(network, format, _renaming(network, format))


@analysis
def save(network: Network, path: FilePath, *, format: str | None = None) -> Conversion:
    """Write a network in `format`, or else in that of the path's extension.

    The file is replaced whole or not at all. Phenotypes go to `STEM.phenotypes` beside it,
    unless there is such a file, which other models may share; a note then says if it differs.
    """
    with blaming(path):
        format = _writable(format_named(format) if format else _format_of(path))
        renamed = _renaming(network, format)
        text = _text(network, format, renamed)
    beside = Path(os.path.splitext(path)[0] + phenotypes.SUFFIX)
    # SBML holds any name beside its id, so none changes.
    written = network if format == "sbml" else rename(network, renamed)
    notes, holder = _losses(network), None
    with ExitStack() as files:
        files.enter_context(replacing(path)).write_bytes(text.encode())
        if os.path.exists(beside):
            holder = str(beside) if _agrees(beside, written, renamed) else None
            notes += [] if holder else [_stale_note(beside, network)]
        elif network.phenotype_targets and (os.path.isfile(path) or not os.path.exists(path)):
            holder = str(beside)
            ids = {old: new for old, new in renamed.items() if not phenotypes.can_hold(old)}
            lines = phenotypes.write(rename(written, ids).phenotype_targets)
            files.enter_context(replacing(beside)).write_bytes("\n".join([*lines, ""]).encode())
    return Conversion(
        path=os.fspath(path),
        format=format,
        nodes=len(network.nodes),
        renamed=renamed,
        phenotypes=holder,
        notes=tuple(notes),
    )


def _losses(network: Network) -> list[str]:
    """Return a note on each part of the model's own file that no written format keeps."""
    notes = [ANNOTATIONS_DROPPED] if ANNOTATIONS_DROPPED in network.notes else []
    if network.perturbations:
        notes.append(f"The saved perturbations are not written: {listed(network.perturbations)}.")
    if network.starts:
        notes.append(f"The saved starts are not written: {listed(network.starts)}.")
    if own := network.stochastic:
        notes += ["The file's own start is not written."] * bool(own.starts)
        notes += ["The sizes of the rates are not written."] * bool(own.sizes - {1})
    return notes


def _format_of(path: FilePath) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in SUFFIXES:
        known = ", ".join(one for one, format in SUFFIXES.items() if format in _NAMES)
        raise InputError(f"the extension must tell the format: use one of {known}")
    return SUFFIXES[suffix]


def _writable(format: str) -> str:
    if format not in _NAMES:
        hint = "GINsim imports sbml" if format == "ginml" else f"write {', '.join(_NAMES)}"
        raise InputError(f"{format} can only be read; {hint}")
    return format


def _renaming(network: Network, format: str) -> dict[str, str]:
    pattern, reserved = _NAMES[format]

    def can_hold(name: str) -> bool:
        return bool(re.fullmatch(pattern, name)) and name.lower() not in reserved

    return renaming(network.nodes, can_hold)


def _text(network: Network, format: str, renamed: Mapping[str, str]) -> str:
    network = rename(network, renamed)
    if format == "sbml":
        from motifctl.formats import sbml_writer

        text = sbml_writer.write(network, {new: old for old, new in renamed.items()})
    else:
        comments = list(annotations.write(network, renamed))
        text = "\n".join(
            [*import_module(f"motifctl.formats.{format}").write(network, comments), ""]
        )
    check_size(len(text), "written out, the model")
    return text


def _agrees(beside: Path, written: Network, renamed: Mapping[str, str]) -> bool:
    """Whether a phenotype file gives the written model its phenotypes, under old or new names."""
    pairs = [pair for old, new in renamed.items() for pair in ((old, new), (new, old))]
    aliases = {alias: node for alias, node in pairs if node in written.rules}
    with suppress(InputError):
        bare = replace(written, aliases=aliases, phenotypes={}, formula_phenotypes={})
        found = bare.with_phenotypes(phenotypes.read(read_text(beside), bare))
        return _texts(found) == _texts(written)
    return False


def _texts(network: Network) -> dict[str, str]:
    return {name: str(target) for name, target in network.phenotype_targets.items()}


def _stale_note(beside: Path, network: Network) -> str:
    own = f"this model's ({listed(network.phenotype_targets) or 'none'})"
    return (
        f"{beside} is left as it was, but its phenotypes are not {own}. "
        "It will be read with the new file: move it away and convert again."
    )
