"""From a file, a text, a dict of rules or the name of a bundled model to a network."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from motifctl.formats.detection import SUFFIXES, detect, format_named
from motifctl.formats.files import (
    FilePath,
    blaming,
    clean,
    decode,
    read_bytes,
    read_stream,
    read_text,
)
from motifctl.formats.foreign import (
    AeonNetwork,
    is_a,
    read_aeon_network,
    refuse_levels,
    rule_of_expression,
)
from motifctl.formats.parsing.draft import Draft, listed
from motifctl.formats.parsing.expression import parse_rule
from motifctl.formats.parsing.limits import check_size
from motifctl.formats.parsing.plain import CONSTANTS
from motifctl.formats.phenotypes import SUFFIX
from motifctl.formats.phenotypes import read as read_phenotypes
from motifctl.model.network import Network
from motifctl.model.rule import Rule
from motifctl.model.syntax import ExpressionError
from motifctl.model.target import TargetLike
from motifctl.runtime.errors import InputError, did_you_mean
from motifctl.runtime.resources import MODELS

ModelLike: TypeAlias = Network | FilePath | Mapping[str, Any] | AeonNetwork

_ZIP = b"PK\x03\x04"
_NO_MODELS = ("readme", "license", "licence", "notes", "changelog", "requirements", "citation")


def as_network(model: ModelLike) -> Network:
    """Return the network of a model in any form that an analysis accepts.

    That is a `Network`, a path or bundled name (see `load`), a dict of rules (see `from_rules`),
    or a Boolean network of colomoto's minibn, mpbn or AEON. Anything else is an `InputError`.

    >>> as_network("switch"), as_network({"a": "!b"})
    (<Network switch: 4 nodes>, <Network network: 2 nodes>)
    """
    if isinstance(model, Network):
        return model
    if isinstance(model, str | os.PathLike):
        return load(model)
    if isinstance(model, Mapping):
        return from_rules(model)
    if is_a(model, "biodivine_aeon", "BooleanNetwork"):
        return read_aeon_network(model).network()
    hint = "; from_networkx reads a graph" if is_a(model, "networkx", "Graph") else ""
    raise InputError(
        "a model is a Network, a path, the name of a bundled model, a dict of rules, "
        f"or a minibn, mpbn or AEON network, not {type(model).__name__}{hint}"
    )


def load(
    source: FilePath, *, format: str | None = None, phenotypes: FilePath | None = None
) -> Network:
    """Return the network in a file, on standard input (`-`), or bundled under that name.

    The content tells the format, unless `format` does: bnet, booleannet, aeon, sbml, ginml or
    bnd. Phenotypes come from the file `phenotypes`, or else from `STEM.phenotypes` beside the
    model. Raises `InputError` with the file, line and cause.

    >>> load("tlgl")
    <Network tlgl: 60 nodes>
    """
    format = None if format is None else format_named(format)
    path = _find(os.fsdecode(source))
    stem = os.path.splitext(path)[0] if path else None
    with blaming(path or "standard input"):
        data = read_bytes(path) if path else _standard_input()
        network = _read_data(data, format, path).network(os.path.basename(stem or "stdin"))
    if phenotypes is None and stem and os.path.isfile(stem + SUFFIX):
        phenotypes = stem + SUFFIX
    if phenotypes is None:
        return network
    with blaming(phenotypes):
        return network.with_phenotypes(read_phenotypes(read_text(phenotypes), network))


def loads(text: str, *, format: str | None = None) -> Network:
    """Return the network that `text` describes, in any format that `load` reads.

    >>> loads("A* = B and not C").inputs
    ('B', 'C')
    """
    check_size(len(text), "the text")
    format = None if format is None else format_named(format)
    return _read_text(clean(text), format, None).network()


def from_rules(
    rules: Mapping[str, str | int],
    *,
    name: str = "network",
    phenotypes: Mapping[str, TargetLike] | None = None,
) -> Network:
    """Return the network in which each node has an expression, or a constant 0 or 1.

    Operators are symbols or words. A name with spaces or punctuation goes in double quotes.

    >>> from_rules({"a": "b and not c", "b": "a | c", "c": 0}).constants
    {'c': 0}
    """
    if not isinstance(rules, Mapping):
        raise InputError(f"the rules must be a dict, not {type(rules).__name__}")
    refuse_levels(rules)
    draft = Draft({node: _rule(node, rule, rules) for node, rule in rules.items()})
    if any(isinstance(rule, str) for rule in rules.values()):
        draft.check_inputs(plain_names=True)
    for node in filter(lambda one: one.lower() in CONSTANTS, rules):
        bare = re.compile(rf'(?<![\w"+./-]){node}(?![\w"+./-])')
        if any(isinstance(rule, str) and bare.search(rule) for rule in rules.values()):
            raise InputError(f'{node} is both a node and a constant: write the node as "{node}"')
    network = draft.network(name)
    return network.with_phenotypes(phenotypes) if phenotypes else network


def model_files(paths: Iterable[FilePath]) -> list[Path]:
    """Return `paths` with each folder replaced by the model files in and below it, sorted.

    Those are the files with a model's extension, and other files that read as models.
    """
    files: list[Path] = []
    for path in map(Path, paths):
        if not os.path.isdir(path):
            files.append(path)
            continue
        with blaming(path):
            found = [one for one in sorted(path.rglob("*")) if _is_model(one, path)]
            if not found:
                raise InputError("this folder holds no model files")
        files += found
    return list(dict.fromkeys(files))


def files_of(source: str) -> list[str]:
    """Return a model's own file, if it has one, and then those beside it that `load` may read."""
    try:
        own = _find(source)
    except InputError:
        return []
    if own is None:
        return []
    stem = os.path.splitext(own)[0]
    return list(filter(os.path.isfile, [own, stem + SUFFIX, f"{stem}.cfg", f"{own}.cfg"]))


def _is_model(file: Path, folder: Path) -> bool:
    if any(part.startswith(".") for part in file.relative_to(folder).parts) or not file.is_file():
        return False
    suffix = file.suffix.lower()
    if suffix not in ("", ".txt", ".csv", ".tsv"):
        return suffix in SUFFIXES
    if suffix == ".txt" and not file.name.lower().startswith(_NO_MODELS):
        return True  # so that a damaged model is reported, not passed over
    with suppress(InputError):
        return bool(load(file).edges)
    return False


def _find(source: str) -> str | None:
    """Return the path of a model's file, or None for standard input."""
    if source == "-":
        return None
    if os.path.isfile(source):
        return source
    bundled = {path.stem: str(path) for path in MODELS.glob("*.bnet")}
    if source.lower() in bundled:
        return bundled[source.lower()]
    if os.path.isdir(source):
        raise InputError("this is a folder, not a model file", path=source)
    if os.path.exists(source):
        return source
    if "\n" in source:
        raise InputError("load takes the name of a file; for the text of a model, use loads")
    folder, name = os.path.split(source)
    known = [] if folder else list(bundled)
    with suppress(OSError, ValueError):
        known += [one for one in os.listdir(folder or ".") if not one.endswith(SUFFIX)]
    with_extension = sorted(one for one in known if os.path.splitext(one)[0] == name)
    hint = f"; did you mean {' or '.join(with_extension)}?" if with_extension else ""
    hint = hint or did_you_mean(name, known)
    hint = hint or f"; the bundled models are {', '.join(sorted(bundled))}"
    raise InputError(f"no such file{hint}", path=source)


def _standard_input() -> bytes:
    if sys.stdin is None:
        raise InputError("it is closed")
    if hasattr(sys.stdin, "buffer"):
        return read_stream(sys.stdin.buffer, "the text")
    return sys.stdin.read().encode(errors="replace")


def _read_data(data: bytes, format: str | None, path: str | None) -> Draft:
    if data.startswith(_ZIP):
        from motifctl.formats import zginml

        archive = zginml.unzip(data)
        draft = _read_encoded(archive.graph, format, path)
        zginml.read_others(archive, draft)
        return draft
    return _read_encoded(data, format, path)


def _read_encoded(data: bytes, format: str | None, path: str | None) -> Draft:
    text, guessed = decode(data)
    draft = _read_text(text, format, path)
    if guessed and (odd := [one for one in [*draft.rules, *draft.ruleless()] if not one.isascii()]):
        draft.notes.append(
            f"The file is not UTF-8, and is read as Windows-1252. "
            f"If these names look wrong, save it as UTF-8: {listed(odd)}."
        )
    return draft


def _read_text(text: str, format: str | None, path: str | None) -> Draft:
    if not text or text.isspace():
        raise InputError("there are no rules: the file is empty")
    format = format or detect(text, os.path.splitext(path or "")[1])
    reader = import_module(f"motifctl.formats.{format}")
    # Only MaBoSS spreads a model over two files.
    draft: Draft = reader.read(text, path) if format == "bnd" else reader.read(text)
    if "motifctl:" in text:
        from motifctl.formats.parsing import annotations

        annotations.read(text, draft)
    return draft


def _rule(node: object, rule: object, nodes: Mapping[str, object]) -> Rule:
    if not isinstance(node, str) or not node or node != node.strip() or not node.isprintable():
        raise InputError(f"{node!r} cannot name a node: a name is text on one line, unpadded")
    if isinstance(rule, Rule):
        return rule
    if is_a(rule, "boolean", "Expression"):
        return rule_of_expression(rule)
    if not isinstance(rule, str):
        if str(rule).lower() not in CONSTANTS:
            raise InputError(f"the rule of {node} must be text, 0 or 1, not {rule!r}")
        rule = str(rule)
    try:
        return parse_rule(rule, names=nodes)
    except ExpressionError as error:
        place = f"in the rule of {node}, at character {error.offset + 1}"
        raise InputError(f"{place}: {error.cause}") from None
