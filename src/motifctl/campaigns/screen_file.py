"""The CSV file of a screen. Its format is in docs/stored-files.md.

A spreadsheet may have saved it again, so little is trusted: columns are found by name, shares are
recomputed from whole numbers, and each row ends in a seal over its setup and its values.

A screen is written in the earliest version that can hold it, so that as many releases as possible
can resume it.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import product
from pathlib import Path

from motifctl.campaigns.journal import TOO_NEW, UNTOUCHED, Journal
from motifctl.campaigns.screen_row import Combination, Findings, Key, Setup
from motifctl.control.question import Criterion, Question
from motifctl.formats.digests import digest, network_digest, rule_digest
from motifctl.formats.files import blaming, decode, on_line
from motifctl.formats.parsing.spreadsheet import cell_text, text_cell
from motifctl.formats.table import DELIMITERS, Table
from motifctl.model.space import format_space, format_treatment, split_items, unquote
from motifctl.model.syntax import shown
from motifctl.model.target import Start
from motifctl.parallel.tasks import VERDICTS, Status
from motifctl.runtime.errors import InputError

_NEWEST = 3
_COLUMNS: dict[int, tuple[str, ...]] = {
    1: (
        *("hold", "permanent", "transient", "fraction", "low", "high", "hits", "runs", "undecided"),
        *("status", "message", "target", "steps", "seed", "seal"),
    ),
    2: (
        *("hold", "permanent", "transient", "instant", "fraction", "low", "high", "hits", "runs"),
        *("undecided", "status", "message", "target", "start", "duration", "steps", "seed", "seal"),
    ),
}
_COLUMNS[3] = (*_COLUMNS[2][:4], "robustness", *_COLUMNS[2][4:])
_SCORES = ("score", "least_score", "greatest_score")
_SEALED = ("hold", "permanent", "transient", "hits", "runs", "undecided", "status")
_SEAL = re.compile(r"screen(\d+)-([0-9a-f]{12})-([0-9a-f]{8})-([0-9a-f]{8})-([0-9a-f]{8})")


def _version(setup: Setup) -> int:
    """Return the earliest version that can hold a screen."""
    question = setup.question
    if _later_options(question):
        return 3
    return 1 if question.target.is_space and question.criterion == Criterion() else 2


def _later_options(question: Question) -> dict[str, object]:
    """Return those options that differ from their defaults and that need version 3."""
    criterion = question.criterion
    options = {
        "drugs": bool(question.network.drugs),
        "hold": sorted(question.hold.items()),
        "min_robustness": criterion.min_robustness and float(criterion.min_robustness),
        "score": question.score and sorted((x, str(w)) for x, w in question.score.weights.items()),
        "update": question.network.is_synchronous and question.network.update,
        "variants": bool(question.variants),
        "steady": question.target.steady is not None,
        "semantics": criterion.semantics != "asynchronous" and criterion.semantics,
    }
    return {name: value for name, value in sorted(options.items()) if value}


def _digests(whole: Setup, variant: str | None) -> dict[str, str]:
    """Return a digest of each part of a row's setup, under the words that name it in a refusal."""
    setup = whole.in_variant(variant)
    question, network, asked = setup.question, setup.question.network, setup.question.target
    target: list[object] = [*sorted(asked.space.items())]
    if not asked.is_space:
        target += [asked.formula and rule_digest(asked.formula), sorted(asked.oscillating)]
        target += [] if asked.steady is None else [asked.steady]
    options: list[object] = [setup.runs, setup.steps, setup.seed]
    if _version(whole) > 1:
        # Nodes fixed by `--set` overwrite the start, unlike the constants of a file.
        start = question.criterion.start or Start({})
        name = start.text.strip() if start.attractor else None
        if start.attractor and start.number is None:  # given as an object, so it has no name
            name = format_space(start.attractor.state)
        options += [question.criterion.duration, sorted(start.space.items()), name]
        options += [sorted(network.held.items()), *_later_options(whole.question).items()]
    if variant is not None:
        options += [sorted(network.mutated.items())]
    if question.criterion.start and question.criterion.start.groups:
        options += question.criterion.start.groups
    if timing := setup.timing:
        varying = [(*one[:3], rule_digest(one.condition)) for one in timing.varying]
        options += [timing.until, sorted(timing.fixed.items()), varying]
    model = "another model, or other settings of its nodes"
    return {
        model if variant is None else f"another variant {shown(variant)}": network_digest(network)[
            :12
        ],
        "another target": digest(target)[:8],
        "other runs, steps, rates, seed, start or duration, or another test": digest(options)[:8],
    }


class ScreenFile:
    """The rows in a journal, under their keys. A user's additions are kept."""

    def __init__(self, journal: Journal, setup: Setup) -> None:
        self.rows: dict[Key, Findings] = {}
        self._journal = journal
        self._setup = setup
        self._version = _version(setup)
        self._drugs = setup.question.network.drugs
        self._columns = ("treatment",) * bool(self._drugs) + _COLUMNS[self._version]
        if setup.question.score:
            at = self._columns.index("hold") + 1
            self._columns = (*self._columns[:at], *_SCORES, *self._columns[at:])
        if setup.variants:
            at = self._columns.index("hold") + 1
            self._columns = (*self._columns[:at], "variant", *self._columns[at:])
        self._variants = {_one_line(name): name for name in setup.variants}
        self._holds: dict[Key, str] = {}  # the node states of each row
        self._digests = cache(partial(_digests, setup))
        target, self._start = setup.question.target, setup.question.criterion.start or Start({})
        self._target = text_cell(format_space(target.space) if target.is_space else str(target))
        self._delimiter = "\t" if Path(journal.path).suffix.lower() == ".tsv" else ","
        self._titles: list[list[str]] = []
        self._added_heads: list[str] = []
        self._added_cells: dict[Key, list[str]] = {}
        self._is_open = self._has_repeats = False
        if journal.exists:
            with blaming(journal.path):
                self._read(_text(Path(journal.path).read_bytes()))

    def open(self) -> None:
        """Get ready for more rows: bring the file into its own form, without any torn line."""
        if not self._is_open:
            self._is_open = True
            self._journal.rewrite(self._lines())

    def add(self, tried: Combination, findings: Findings) -> None:
        """Write one more row."""
        key = tried.key
        self._holds[key] = format_space(tried.hold)
        self._has_repeats |= key in self.rows
        self.rows[key] = findings
        self._journal.append(self._row_line(key))

    def tidy(self, *, in_haste: bool) -> None:
        """Sort what was added, with one row for each hold. In haste, only the latter matters."""
        if self._has_repeats or (self._is_open and not in_haste):
            self._journal.rewrite(self._lines())

    def _lines(self) -> Iterator[bytes]:
        words = [*self._setup.question.network.nodes, *self._added_heads, self._start.text]
        words += [*self._drugs, *self._variants]
        if not all(map(str.isascii, words)):
            yield "\ufeff".encode()  # without this mark, Excel misreads UTF-8
        yield from map(self._line, [*self._titles, [*self._columns, *self._added_heads]])
        yield from map(self._row_line, sorted(self.rows, key=lambda key: (key[0].count("="), key)))

    def _row_line(self, key: Key) -> bytes:
        row, setup = self.rows[key], self._setup
        shares = ["", "", ""] if row.fraction is None else [row.fraction, *row.interval]
        cells = dict(zip(("fraction", "low", "high"), map(_share, shares), strict=True))
        cells |= self._sealed_cells(key, row) | _score_cells(row, 15)
        cells |= {
            "hold": text_cell(self._holds[key]),
            "treatment": text_cell(key[0]),
            "variant": text_cell(_one_line(key[1] or "")),
            "message": text_cell(_one_line(row.message)),
            "target": self._target,
            "start": text_cell(self._start.text),
            "duration": setup.question.criterion.duration,
            "steps": "" if setup.timing else str(setup.steps),
            "seed": str(setup.seed),
            "seal": "-".join(
                [f"screen{self._version}", *self._digests(key[1]).values(), self._check(key, row)]
            ),
        }
        added = self._added_cells.get(key, [""] * len(self._added_heads))
        return self._line([*map(cells.__getitem__, self._columns), *added])

    def _line(self, cells: Sequence[str]) -> bytes:
        text = io.StringIO()
        csv.writer(text, delimiter=self._delimiter, lineterminator="\n").writerow(cells)
        return text.getvalue().encode(errors="replace")

    def _read(self, text: str) -> None:
        if not text.strip():
            return
        required = {name: name for name in (*_SEALED, "seal")}
        optional = {name: name.replace("_", " ") for name in self._columns}
        table = Table(text, required, optional, delimiters=DELIMITERS + "|", verbatim=True)
        if table.header is None:
            if self._line(self._columns).startswith(text.encode()):
                return  # the file was cut inside its header
            raise InputError(f"this is not the file of a screen; {UNTOUCHED}")
        heads, body = table.header.cells, [(row.line, row.cells) for row in table.rows]
        self._titles = [row.cells for row in table.titles]
        places = {name: found[0] for name, found in table.places.items()}
        if body and self._is_torn(body[-1][1], places["seal"]):
            body.pop()
        every = [heads, *(cells for _, cells in body)]
        width = max(map(len, every))
        for cells in every:
            cells += [""] * (width - len(cells))
        added = [
            at
            for at in range(width)
            if at not in places.values() and (heads[at] or any(cells[at] for _, cells in body))
        ]
        self._added_heads = [heads[at] for at in added]
        for line, cells in body:
            with on_line(line):
                key = self._read_row({name: cells[at] for name, at in places.items()})
            if any(cells[at] for at in added):
                self._added_cells[key] = [cells[at] for at in added]

    def _is_torn(self, cells: list[str], seal: int) -> bool:
        """Whether a last row is the beginning of one of ours."""
        if len(cells) > seal + 1 or _SEAL.fullmatch("".join(cells[seal:])):
            return False
        start = cell_text(cells[0]).lstrip('"')
        nodes = self._setup.question.network.nodes
        states = (node + sign for node in nodes for sign in ("=", "->", '"'))
        labels = [format_treatment([name]).lstrip('"') for name in self._drugs]
        return any(one.startswith(start) or start.startswith(one) for one in labels or states)

    def _read_row(self, cells: Mapping[str, str]) -> Key:
        seal = cells["seal"].lower()
        if (stated := re.match(r"screen(\d{1,9})-", seal)) and int(stated[1]) > _NEWEST:
            raise InputError(TOO_NEW)
        parts = _SEAL.fullmatch(seal)
        if parts is None:
            raise InputError("this row has no valid seal; delete it, or move it above the header")
        variant = self._variant(cells.get("variant", ""))
        for (what, expected), stored in zip(
            self._digests(variant).items(), parts.groups()[1:], strict=False
        ):
            if expected != stored:
                raise InputError(f"this file was made for {what}; {UNTOUCHED}")
        if parts[1] != str(self._version):  # no release so far writes this screen that way
            raise InputError(TOO_NEW)
        label, held, row = cells.get("treatment", cells["hold"]), cells["hold"], _findings(cells)
        # A spreadsheet may drop the quote in front of a cell.
        for hold, states in product((cell_text(label), label), (cell_text(held), held)):
            key = hold, variant
            self._holds[key] = states if self._drugs else hold
            if row is not None and self._check(key, row) == parts[5]:
                self._check_drugs(key)
                if key not in self.rows or not self.rows[key].status.is_final:
                    self.rows[key] = row
                return key
        raise InputError("this row has been changed; delete it to have it computed again")

    def _variant(self, cell: str) -> str | None:
        """Return the variant that a row names. More may come, but none may go."""
        known = self._variants.get(cell_text(cell)) or self._variants.get(cell)
        if self._variants and known is None:
            what = f"other variants, such as {shown(cell_text(cell))}" if cell else "no variants"
            raise InputError(f"this file was made for {what}; {UNTOUCHED}")
        return known

    def _check_drugs(self, key: Key) -> None:
        """Refuse a row whose drugs have other targets by now. Drugs may come and go."""
        question, label = self._setup.question, key[0]
        names = list(map(unquote, split_items(label))) if self._drugs else []
        if names and self._drugs.keys() >= set(names):
            states = {one for name in names for one in question.network.named_hold(name).items()}
            if self._holds[key] != format_space(dict(sorted(states - question.hold.items()))):
                raise InputError(
                    f"this row was made for other targets of {label}; "
                    "delete it to have it computed again"
                )

    def _sealed_cells(self, key: Key, row: Findings) -> dict[str, str]:
        verdicts = VERDICTS[row.permanent], VERDICTS[row.transient]
        values = self._holds[key], *verdicts, row.hits, row.runs, row.undecided, row.status
        cells = dict(zip(_SEALED, map(str, values), strict=True))
        if self._version > 1:
            is_tested = self._setup.question.criterion.duration == "instant"
            cells["instant"] = VERDICTS[row.instant] if is_tested else ""
        if self._version > 2:
            cells["robustness"] = "" if row.robustness is None else f"{row.robustness:.6g}"
        if self._drugs:
            cells["treatment"] = key[0]
        if key[1] is not None:
            cells["variant"] = key[1]
        if self._setup.question.score:
            cells |= _score_cells(row, 6)  # as many digits as any spreadsheet keeps
        return cells

    def _check(self, key: Key, row: Findings) -> str:
        return digest(list(self._sealed_cells(key, row).values()))[:8]


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _text(data: bytes) -> str:
    """Decode a file whose end may be torn inside a character."""
    whole, _, tail = data.rpartition(b"\n")
    decoded = decode(data)
    if decoded.guessed and not decode(whole).guessed:
        return decode(whole + b"\n" + tail.decode(errors="ignore").encode()).text
    return decoded.text


def _findings(cells: Mapping[str, str]) -> Findings | None:
    verdicts = {word: verdict for verdict, word in VERDICTS.items()}
    try:
        scores = [float(cells[one].replace(",", ".")) for one in _SCORES if cells.get(one)]
        return Findings(
            score=scores[0] if scores else None,
            score_range=(scores[1], scores[2]) if scores else None,
            permanent=verdicts[cells["permanent"].lower()],
            transient=verdicts[cells["transient"].lower()],
            instant=verdicts[cells.get("instant", "").lower() or VERDICTS[None]],
            robustness=float(share.replace(",", "."))
            if (share := cells.get("robustness"))
            else None,
            hits=_whole(cells["hits"]),
            runs=_whole(cells["runs"]),
            undecided=_whole(cells["undecided"]),
            status=Status(cells["status"].lower()),
            message=cell_text(cells.get("message", "")),
        )
    except (LookupError, ValueError, OverflowError):
        return None


def _score_cells(row: Findings, digits: int) -> dict[str, str]:
    scores = [row.score, *(row.score_range or (None, None))]
    cells = ("" if one is None else f"{one:.{digits}g}" for one in scores)
    return dict(zip(_SCORES, cells, strict=True))


def _whole(cell: str) -> int:
    """Read a count as a spreadsheet may show it. The seal catches a wrong guess.

    >>> [_whole(cell) for cell in ("1000", "1,000", "1.000", "1 000", "1000.00", "1,00E+03")]
    [1000, 1000, 1000, 1000, 1000, 1000]
    """
    if "e" in cell.lower():
        return round(float(cell.replace(",", ".")))
    return int(re.sub(r"[\s,.'\u2019]", "", re.sub(r"[.,](0{1,2}|0{4,})$", "", cell)))


def _share(share: object) -> str:
    return f"{share:.6f}" if isinstance(share, float) else ""
