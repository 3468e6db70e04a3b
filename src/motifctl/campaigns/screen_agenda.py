"""Which holds a screen has still to try, and the rows that it has so far."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from motifctl.campaigns.screen_file import ScreenFile
from motifctl.campaigns.screen_pairs import pair_row
from motifctl.campaigns.screen_row import Findings, ScreenRow
from motifctl.control.question import Question
from motifctl.model.space import Space, format_space, space_order
from motifctl.parallel.tasks import Failure, Status


class Combination(NamedTuple):
    """A hold that gets a row. If it is a pair, `parts` are its two single holds."""

    hold: Space
    parts: tuple[Space, ...]


class Agenda:
    """Hands out the holds that `file` lacks, and gathers the findings of both.

    The baseline and the parts of pairs are tried too, for comparison. They are no rows of the
    screen and are not written to the file, but parts are read from it if they are there.
    """

    def __init__(self, file: ScreenFile | None) -> None:
        self.resumed = 0
        self._file = file
        self._stored: Mapping[str, Findings] = {} if file is None else dict(file.rows)
        # All under the text of their holds.
        self._combinations: dict[str, Combination] = {}
        self._parts: dict[str, Space] = {}
        self._found: dict[str, Findings] = {}
        self._done = 0

    @property
    def baseline(self) -> float | None:
        """The fraction of runs that end in the target without any hold."""
        return self._found[""].fraction if "" in self._found else None

    def tasks(self, combinations: Iterable[Combination], *, baseline: bool) -> Iterator[Space]:
        """Yield the holds to try, as they are needed.

        Holds without a row come first, each pair after its parts. What an earlier run has tried
        comes last, so that a rerun gets further even if it is cut short again.
        """
        later: list[Space] = []
        if baseline:
            yield {}
        for combination in combinations:
            text = format_space(combination.hold)
            self._combinations[text] = combination
            parts = [part for part in combination.parts if self._is_untried(part)]
            if text not in self._stored:
                yield from map(self._begin, [*parts, combination.hold])
                continue
            later += parts
            self._found[text] = self._stored[text]
            self._done += 1
            if self._stored[text].status.is_final:
                self.resumed += 1
            else:
                later.append(combination.hold)
        yield from map(self._begin, later)

    def record(self, hold: Space, found: Findings | Failure) -> None:
        """Take the outcome of one task."""
        if isinstance(found, Failure):
            found = Findings(status=found.status, message=found.message)
        text = format_space(hold)
        if text in self._combinations:
            self._done += text not in self._found
            if self._file is not None:
                self._file.add(text, found)
        self._found[text] = found

    def status(self) -> str:
        """Return a few words on the progress."""
        return f"{self._done:,} holds done"

    def statuses(self) -> Iterator[Status]:
        """Yield how each task has ended."""
        return (found.status for found in self._found.values())

    def rows(self, question: Question) -> list[ScreenRow]:
        """Return the rows so far, sorted by hold."""
        singles = {text: self._row(hold) for text, hold in self._parts.items()}
        rows = []
        for text, (hold, parts) in self._combinations.items():
            if text in self._found:
                row = self._row(hold)
                if parts:
                    first, second = (singles[format_space(part)] for part in parts)
                    row = pair_row(row, first, second, self._found.get(""), question)
                rows.append(row)
        return sorted(rows, key=lambda row: space_order(row.hold))

    def singles(self) -> list[ScreenRow]:
        """Return the rows of the parts that have been tried, sorted by hold."""
        holds = [hold for text, hold in self._parts.items() if text in self._found]
        return list(map(self._row, sorted(holds, key=space_order)))

    def _is_untried(self, part: Space) -> bool:
        """Note a part of a pair, and return whether it needs a task."""
        text = format_space(part)
        if text in self._parts:
            return False
        self._parts[text] = part
        if text in self._stored and self._stored[text].status.is_final:
            self._found[text] = self._stored[text]
        return text not in self._found

    def _begin(self, hold: Space) -> Space:
        if self._file is not None and format_space(hold) in self._combinations:
            self._file.open()
        return hold

    def _row(self, hold: Space) -> ScreenRow:
        found = self._found.get(format_space(hold)) or Findings(status=Status.PARTIAL)
        return ScreenRow(hold=hold, **found.arguments())
