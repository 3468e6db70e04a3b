"""Which holds a screen has still to try, and the rows that it has so far."""

from collections.abc import Iterable, Iterator, Mapping

from motifctl.campaigns.screen_file import ScreenFile
from motifctl.campaigns.screen_pairs import pair_row
from motifctl.campaigns.screen_row import Combination, Findings, ScreenRow
from motifctl.control.question import Question
from motifctl.model.space import space_order
from motifctl.parallel.tasks import Failure, Status


class Agenda:
    """Hands out the holds that `file` lacks, and gathers the findings of both.

    The baseline and the parts of pairs are tried too, for comparison. They are no rows of the
    screen and are not written to the file, but parts are read from it if they are there.
    """

    def __init__(self, file: ScreenFile | None) -> None:
        self.resumed = 0
        self._file = file
        self._stored: Mapping[str, Findings] = {} if file is None else dict(file.rows)
        # All under their labels.
        self._combinations: dict[str, Combination] = {}
        self._parts: dict[str, Combination] = {}
        self._found: dict[str, Findings] = {}
        self._done = 0

    @property
    def baseline(self) -> Findings:
        """What is known of the network without any hold."""
        return self._found.get("") or Findings(status=Status.PARTIAL)

    def tasks(
        self, combinations: Iterable[Combination], *, baseline: bool
    ) -> Iterator[Combination]:
        """Yield the holds to try, as they are needed.

        Holds without a row come first, each pair after its parts. What an earlier run has tried
        comes last, so that a rerun gets further even if it is cut short again.
        """
        later: list[Combination] = []
        if baseline:
            yield Combination({})
        for combination in combinations:
            text = combination.label
            self._combinations[text] = combination
            parts = [part for part in combination.parts if self._is_untried(part)]
            if text not in self._stored:
                yield from map(self._begin, [*parts, combination])
                continue
            later += parts
            self._found[text] = self._stored[text]
            self._done += 1
            if self._stored[text].status.is_final:
                self.resumed += 1
            else:
                later.append(combination)
        yield from map(self._begin, later)

    def record(self, tried: Combination, found: Findings | Failure) -> None:
        """Take the outcome of one task."""
        if isinstance(found, Failure):
            found = Findings(status=found.status, message=found.message)
        text = tried.label
        if text in self._combinations:
            self._done += text not in self._found
            if self._file is not None:
                self._file.add(tried, found)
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
        for text, tried in self._combinations.items():
            if text in self._found:
                row = self._row(tried)
                if tried.parts:
                    first, second = (singles[part.label] for part in tried.parts)
                    row = pair_row(row, first, second, self._found.get(""), question)
                rows.append(row)
        return sorted(rows, key=_order)

    def singles(self) -> list[ScreenRow]:
        """Return the rows of the parts that have been tried, sorted by hold."""
        tried = [part for text, part in self._parts.items() if text in self._found]
        return sorted(map(self._row, tried), key=_order)

    def _is_untried(self, part: Combination) -> bool:
        """Note a part of a pair, and return whether it needs a task."""
        text = part.label
        if text in self._parts:
            return False
        self._parts[text] = part
        if text in self._stored and self._stored[text].status.is_final:
            self._found[text] = self._stored[text]
        return text not in self._found

    def _begin(self, tried: Combination) -> Combination:
        if self._file is not None and tried.label in self._combinations:
            self._file.open()
        return tried

    def _row(self, tried: Combination) -> ScreenRow:
        found = self._found.get(tried.label) or Findings(status=Status.PARTIAL)
        return ScreenRow(hold=tried.hold, treatment=tried.treatment, **found.arguments())


def _order(row: ScreenRow) -> tuple[object, ...]:
    return row.treatment or [], space_order(row.hold)
