"""From a file, a text, a dict of rules or the name of a bundled model to a network."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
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
from motifctl.formats.parsing.signed import Logic, check_logic
from motifctl.formats.parsing.slips import note_slips
from motifctl.formats.phenotypes import SUFFIX
from motifctl.formats.phenotypes import read as read_phenotypes
from motifctl.model.network import Network
from motifctl.model.options import DrugsLike
from motifctl.model.rule import Rule
from motifctl.model.syntax import ExpressionError, shown
from motifctl.model.target import TargetLike
from motifctl.runtime.errors import InputError, did_you_mean, require_type
from motifctl.runtime.resources import MODELS

ModelLike: TypeAlias = Network | FilePath | Mapping[str, Any] | AeonNetwork

_ZIP = b"PK\x03\x04"
_CONTROL_CHARACTER = re.compile("[\x00-\x1f\ufffe\uffff]")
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
    source: FilePath,
    *,
    format: str | None = None,
    phenotypes: FilePath | None = None,
    cfg: FilePath | Iterable[FilePath] | None = None,
    logic: Logic | None = None,
    drugs: DrugsLike | None = None,
) -> Network:
    """Return the network in a file, on standard input (`-`), or bundled under that name.

    The content tells the format, unless `format` does: bnet, booleannet, aeon, sbml, ginml, bnd,
    cnet or sif. Phenotypes come from the file `phenotypes`, or else from `STEM.phenotypes` beside
    the model. Raises `InputError` with the file, line and cause.

    `cfg` is one or more MaBoSS files with the parameters of a .bnd model. They take the place of
    `STEM.cfg` beside it. `logic` makes rules from a list of signed edges, as in `from_networkx`.
    With `drugs`, every analysis of the network has them, as if it had been given that option.

    >>> load("tlgl")
    <Network tlgl: 60 nodes>
    """
    if not isinstance(source, str | bytes | os.PathLike):
        raise InputError(f"load takes the name of a file, not {type(source).__name__}")
    path = _find(os.fsdecode(source))
    reading = _Reading(format, path, cfg, logic)
    stem = os.path.splitext(path)[0] if path else None
    with blaming(path or "standard input"):
        data = read_bytes(path) if path else _standard_input()
        network = reading.data(data).network(os.path.basename(stem or "stdin"))
    if drugs is not None:
        from motifctl.formats.drugs import with_drugs

        network = with_drugs(network, drugs)
    if phenotypes is None and stem and os.path.isfile(stem + SUFFIX):
        phenotypes = stem + SUFFIX
    if phenotypes is None:
        return network
    more: list[str] = []
    with blaming(phenotypes):
        named = network.with_phenotypes(
            read_phenotypes(read_text(phenotypes), network, more.append)
        )
    return replace(named, notes=(*named.notes, *more), caveats=(*named.caveats, *more))


def loads(
    text: str,
    *,
    format: str | None = None,
    cfg: FilePath | Iterable[FilePath] | None = None,
    logic: Logic | None = None,
) -> Network:
    """Return the network that `text` describes, in any format that `load` reads.

    >>> loads("A* = B and not C").inputs
    ('B', 'C')
    """
    require_type("a model's text", text, str, "text")
    check_size(len(text), "the text")
    return _Reading(format, None, cfg, logic).text(clean(text)).network()


def from_rules(
    rules: Mapping[str, str | int | Rule],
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
    note_slips(draft, declared=rules)
    for node in filter(lambda one: one.lower() in CONSTANTS, rules):
        bare = re.compile(rf'(?<![\w"+./-]){node}(?![\w"+./-])')
        if any(isinstance(rule, str) and bare.search(rule) for rule in rules.values()):
            raise InputError(f'{node} is both a node and a constant: write the node as "{node}"')
    network = draft.network(name)
    return network.with_phenotypes(phenotypes) if phenotypes else network


def model_files(paths: Iterable[FilePath]) -> list[Path]:
    """Return `paths` with each folder replaced by the model files in and below it, sorted.

    Those are the files with a model's extension, and other files that read as models. An edge
    list (.sif) has no rules, and often lies beside a model, so it counts only where it is named.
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
        return suffix in SUFFIXES and suffix != ".sif"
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


class _Reading:
    """How one model is to be read: what the user has said about it, and where it lies."""

    def __init__(self, format: str | None, path: str | None, cfg: Any, logic: Logic | None) -> None:
        check_logic(logic)
        self.format = None if format is None else format_named(format)
        self.path, self.logic = path, logic
        is_list = isinstance(cfg, Iterable | None) and not isinstance(cfg, str)
        self.configs: list[FilePath] = list(cfg or ()) if is_list else [cfg]

    def data(self, data: bytes) -> Draft:
        if not data.startswith(_ZIP):
            return self._encoded(data)
        from motifctl.formats import zginml

        archive = zginml.unzip(data)
        draft = self._encoded(archive.graph)
        zginml.read_others(archive, draft)
        return draft

    def text(self, text: str) -> Draft:
        if not text or text.isspace():
            raise InputError("there are no rules: the file is empty")
        suffix = ".sif" if self.logic else os.path.splitext(self.path or "")[1]
        format = self.format or detect(text, ".bnd" if self.configs else suffix)
        if self.configs and format != "bnd":
            raise InputError(f"--cfg is for MaBoSS models (.bnd), but this one is {format}")
        if self.logic and format != "sif":
            raise InputError(f"--logic is for signed edge lists (.sif), but this model is {format}")
        more = {"bnd": (self.path, self.configs), "sif": (self.logic,)}.get(format, ())
        draft: Draft = import_module(f"motifctl.formats.{format}").read(text, *more)
        for node in filter(_CONTROL_CHARACTER.search, draft.rules):
            raise InputError(f"the name {shown(node)} holds a control character")
        if "motifctl:" in text:
            from motifctl.formats.parsing import annotations

            annotations.read(text, draft)
        draft.note_cut_names(text)
        note_slips(draft)
        return draft

    def _encoded(self, data: bytes) -> Draft:
        text, guessed = decode(data)
        draft = self.text(text)
        if guessed and (odd := [x for x in [*draft.rules, *draft.ruleless()] if not x.isascii()]):
            draft.notes.append(
                f"The file is not UTF-8, and is read as Windows-1252. "
                f"If these names look wrong, save it as UTF-8: {listed(odd)}."
            )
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
