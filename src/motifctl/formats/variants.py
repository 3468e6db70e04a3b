"""Reading variants: from a table, from model files, or from a dict or a data frame."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from motifctl.formats.detection import SUFFIXES
from motifctl.formats.files import blaming, on_line, read_text
from motifctl.formats.foreign import is_a
from motifctl.formats.loading import load, model_files
from motifctl.formats.parsing.draft import listed
from motifctl.formats.parsing.numbers import number
from motifctl.formats.parsing.spreadsheet import cell_text
from motifctl.formats.table import Record, Table, table_text
from motifctl.model.network import Network
from motifctl.model.space import Space, SpaceLike, format_space
from motifctl.model.syntax import shown
from motifctl.model.variants import Variant, VariantsLike, effective
from motifctl.runtime.errors import InputError, did_you_mean

MOST_VARIANTS = 100_000

_MOST_NOTES = 8
_COLUMNS = {"name": "name", "mutant": "mutant|mutation", "set": "set", "weight": "weight"}
_STATES = {"ko": 0, "oe": 1}
_EMPTY = ("", "na", "n/a", "nan", "nothing")
_FOOTER = r"(grand )?total|sum|`+"
_TEXT = ("", ".txt", ".csv", ".tsv")  # the suffixes of tables, which a model may have too


class Variants(NamedTuple):
    """The `variants` of a model, and the `notes` that a result should repeat."""

    variants: tuple[Variant, ...] = ()
    notes: tuple[str, ...] = ()


def read_variants(model: Network, given: "VariantsLike | Variants") -> Variants:
    """Return the variants of a model, in the order in which they are given."""
    if isinstance(given, Variants):
        return given
    notes: list[str] = []
    found: dict[str, Variant] = {}

    def add(variant: Variant) -> None:
        if found.setdefault(variant.name, variant) is not variant:
            raise InputError(f"two variants are called {shown(variant.name)}")
        _check_count(len(found))

    if is_a(given, "pandas", "DataFrame"):
        _read_table(model, _frame_text(given), add, notes, verbatim=True)
    elif isinstance(given, Mapping) or is_a(given, "pandas", "Series"):
        named: Any = given
        _check_count(len(named))
        for name, one in named.items():
            add(_named(model, str(name), one))
    else:
        for path in (
            given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        ):
            if not isinstance(path, str | os.PathLike):
                raise InputError("give variants as files, a data frame, or a dict from their names")
            _read_path(model, Path(path), add, notes)
    if not any(one.weight for one in found.values()):
        raise InputError("all weights are 0" if found else "there are no variants")
    caveats = {
        name: [note for note in (one.own or model).caveats if note not in model.caveats]
        for name, one in found.items()
    }
    return Variants(tuple(found.values()), (*notes, *shared_notes(caveats)))


def shared_notes(notes: Mapping[str, Iterable[str]]) -> list[str]:
    """Return the notes of some variants, each once, and with their names unless all have it."""
    having = defaultdict[str, list[str]](list)
    for name, own in notes.items():
        for note in dict.fromkeys(own):
            having[note].append(name)
    found = [
        note if len(names) == len(notes) else f"In {listed(names)}: {note}"
        for note, names in sorted(having.items(), key=lambda one: -len(one[1]))
    ]
    more = f"{len(found) - _MOST_NOTES:,} more notes are on single variants."
    return found if len(found) <= _MOST_NOTES + 1 else [*found[:_MOST_NOTES], more]


@contextmanager
def in_variant(name: str) -> Iterator[None]:
    """Name a variant in any `InputError`."""
    try:
        yield
    except InputError as error:
        cause = f"in the variant {shown(name)}: {error.cause}"
        raise InputError(cause, path=error.path, line=error.line, column=error.column) from None


def _named(model: Network, name: str, given: Network | SpaceLike) -> Variant:
    if not name.strip():
        raise InputError("a variant has no name")
    with in_variant(name):
        if isinstance(given, Network):
            return _of_network(model, name, given)
        return Variant(name, model.intervention(given))


def _frame_text(frame: Any) -> str:
    """Return a data frame as CSV. Its index has the names, unless it only numbers the rows."""
    is_named = "name" not in frame and (frame.index.name or frame.index.dtype.kind not in "iu")
    cells = frame.astype(object).map(
        lambda one: format_space(one) if isinstance(one, dict) else one
    )
    return table_text(cells.rename_axis("name") if is_named else cells.reset_index(drop=True))[0]


def _read_path(
    model: Network, path: Path, add: Callable[[Variant], None], notes: list[str]
) -> None:
    is_folder = path.is_dir()
    files = model_files([path])
    _check_count(len(files))
    for file in files:
        with blaming(file):
            if (network := _model_in(file, model)) is not None:
                add(_of_network(model, file.stem, network))
            elif is_folder:
                notes.append(f"{file.name} is no version of the model, and is passed over.")
            else:
                _read_table(model, read_text(file), add, notes)


def _model_in(file: Path, model: Network) -> Network | None:
    """Return the network in a file, or None if the file is plain text and no such network.

    Many a table can also be read as rules or as a matrix of edges, though with other nodes.
    """
    suffix = file.suffix.lower()
    if suffix in SUFFIXES and suffix not in _TEXT:
        return load(file)
    try:
        network = load(file)
    except InputError:
        return None
    if network.nodes == model.nodes:
        return network
    with suppress(InputError):
        _read_table(model, read_text(file), lambda _: None, [])
        return None
    regulated = {node for _, node in network.edges}.intersection(model.rules)
    return network if 2 * len(regulated) > len(model.rules) - len(model.inputs) else None


def _of_network(model: Network, name: str, network: Network) -> Variant:
    """Return a network as a variant. It gets the model's phenotypes, and what a user has fixed."""
    for one, other, how in ((network, model, "has"), (model, network, "lacks")):
        if odd := sorted(one.rules.keys() - other.rules):
            cause = f"a variant has the nodes of {model.name}, but this one {how} {listed(odd)}"
            raise InputError(cause)
    if odd := [node for node, one in network.unknown.items() if model.unknown.get(node) != one]:
        raise InputError(f"only the model may have unknown rules, and this has: {listed(odd)}")
    own = replace(
        network,
        phenotypes=model.phenotypes,
        formula_phenotypes=model.formula_phenotypes,
        aliases=model.aliases,
        levels=model.levels,
        perturbations=model.perturbations,
        starts=model.starts,
        drugs=model.drugs,
        unknown={node: one for node, one in model.unknown.items() if node not in network.held},
    )
    fixed = dict(model.held.items() - model.built_in.items())
    own = own.hold(effective(own, {key: on for key, on in fixed.items() if key not in own.held}))
    if mutant := effective(own, model.mutated):
        own = own.mutate(mutant)
    settings = {key: on for key, on in own.held.items() if key not in own.mutated}
    return Variant(name, own.mutated, settings, own=own)


def _read_table(
    model: Network,
    text: str,
    add: Callable[[Variant], None],
    notes: list[str],
    *,
    verbatim: bool = False,
) -> None:
    nodes = [re.escape(name.lower().replace("_", " ")) for name in (*model.nodes, *model.levels)]
    required = {"change": "|".join(["mutant|mutation|set", *nodes])}
    table = Table(text, required, _COLUMNS, commented=True, verbatim=verbatim)
    if not table.header:  # one of a single column has no delimiter
        table = Table(text.replace("\n", "\t\n", 1), required, _COLUMNS, verbatim=verbatim)
    if not table.header:
        hint = _hint(model, [cell for row in table.rows[:1] for cell in row.cells[1:]])
        raise InputError(
            f"the first row names the columns: name, and mutant, set or some nodes{hint}"
        )
    heads = dict(enumerate(map(cell_text, table.header.cells)))
    states = {at: one for at, one in heads.items() if one not in _COLUMNS and model.knows(one)}
    with on_line(table.header.line):
        places = _places(table, states)
        if not table.rows:
            raise InputError("there are no variants below this header")
    others = [one for at, one in heads.items() if one and at not in {*states, *places.values()}]
    if others:
        hint = _hint(model, others) or "."
        notes.append(f"These columns name no node, and are passed over: {listed(others)}{hint}")
    _check_count(len(table.rows))
    if lone := [row.cells[0] for row in table.rows if len(row.cells) == 1 < table.header.width]:
        notes.append(f"These rows have only a name, so nothing is changed in: {listed(lone)}.")
    weights = slice(places.get("weight", 0), places.get("weight", -1) + 1)
    marks = table.marks(weights)

    def read(record: Record) -> None:
        cells = defaultdict[int, str](str, enumerate(map(cell_text, record.row.cells)))
        name, mutant, settings, written = (cells[places.get(key, -1)] for key in _COLUMNS)
        if not name or (record.row.width < 2 and record.row in table.titles):
            raise InputError("this row has no name")
        if record.row is table.rows[-1] and re.fullmatch(_FOOTER, name.lower()):
            raise InputError(
                f"{shown(name)} looks like the end of a table: delete it, or rename it"
            )
        weight = number(written or "1", *marks)
        if weight is None or weight < 0:
            raise InputError(f"a weight is a number of at least 0, not {shown(written)}")
        mutant, settings = ("" if one.lower() in _EMPTY else one for one in (mutant, settings))
        columns = _column_states(model, ((head, cells[at]) for at, head in states.items()))
        mutated = model.intervention(mutant, *columns)
        fixed = model.intervention(mutated, settings)
        rest = {key: value for key, value in fixed.items() if key not in mutated}
        add(Variant(name, mutated, rest, Fraction(str(weight))))

    table.each(read)


def _places(table: Table, states: Mapping[int, str]) -> dict[str, int]:
    """Return the position of each column that a table has besides those of nodes."""
    rows = [*filter(None, [table.header]), *table.rows]
    places = {"name": min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)}
    for key in _COLUMNS:
        own = [at for at in table.places.get(key, ()) if at not in states]
        if len(own) > 1:
            raise InputError(f"two columns hold {key}")
        if own:
            places[key] = own[0]
    if places["name"] in (*states, places.get("weight")):
        raise InputError("each row is a variant, and needs a name: add a column 'name'")
    if not states and places.keys().isdisjoint({"mutant", "set"}):
        raise InputError("no column is mutant, set or a node; mind the case of a node's name")
    return places


def _hint(model: Network, heads: Sequence[str]) -> str:
    """Return a suggestion for the first of some headings that is nearly a known one."""
    hints = (did_you_mean(head, [*model.nodes, *_COLUMNS]) for head in heads[:_MOST_NOTES])
    return next(filter(None, hints), "")


def _column_states(model: Network, cells: Iterable[tuple[str, str]]) -> Iterator[Space]:
    """Yield the mutation in each node's cell. OE is the top level of a multi-valued node."""
    for head, cell in cells:
        if (word := cell.lower()) in _STATES:
            yield {model.ladder(head)[-_STATES[word]]: _STATES[word]}
        elif cell and (value := number(cell)) in (0, 1):
            yield {model.ladder(head)[0]: int(value == 1)}
        elif word not in _EMPTY:
            raise InputError(f"the cell of {head} is 0, 1, KO, OE or empty, not {shown(cell)}")


def _check_count(count: int) -> None:
    if count > MOST_VARIANTS:
        raise InputError(f"there are more variants than the limit of {MOST_VARIANTS:,}")
