"""Which holds a screen has still to try, and the rows that it has so far."""

from collections.abc import Iterable, Iterator, Mapping

from motifctl.campaigns.screen_file import ScreenFile
from motifctl.campaigns.screen_pairs import pair_row
from motifctl.campaigns.screen_row import Combination, Findings, Key, ScreenRow
from motifctl.control.question import Question
from motifctl.model.space import space_order
from motifctl.parallel.tasks import Failure, Status


class Agenda:
    """Hands out the holds that `file` lacks, and gathers the findings of both.

    The baselines and the parts of pairs are tried too, for comparison. They are no rows of the
    screen and are not written to the file, but parts are read from it if they are there.
    """

    def __init__(self, file: ScreenFile | None) -> None:
        self.resumed = 0
        self._file = file
        self._stored: Mapping[Key, Findings] = {} if file is None else dict(file.rows)
        self._combinations: dict[Key, Combination] = {}
        self._parts: dict[Key, Combination] = {}
        self._found: dict[Key, Findings] = {}
        self._done = 0
        self._variant: str | None = None

    def baseline(self, variant: str | None = None) -> ScreenRow:
        """Return what is known of the network, or of a variant, without any hold."""
        return self._row(Combination({}, variant=variant))

    def tasks(
        self, combinations: Iterable[Combination], *, baseline: bool
    ) -> Iterator[Combination]:
        """Yield the holds to try, as they are needed. Each variant has a baseline in any case.

        Holds without a row come first, each pair after its parts. What an earlier run has tried
        comes last, so that a rerun gets further even if it is cut short again.
        """
        later: list[Combination] = []
        if baseline:
            yield Combination({})
        for combination in combinations:
            key, variant = combination.key, combination.variant
            self._combinations[key] = combination
            untreated = [] if variant is None else [Combination({}, variant=variant)]
            parts = [part for part in (*untreated, *combination.parts) if self._is_untried(part)]
            if key not in self._stored:
                yield from map(self._begin, [*parts, combination])
                continue
            later += parts
            self._found[key] = self._stored[key]
            self._done += 1
            if self._stored[key].status.is_final:
                self.resumed += 1
            else:
                later.append(combination)
        yield from map(self._begin, later)

    def record(self, tried: Combination, found: Findings | Failure) -> None:
        """Take the outcome of one task."""
        if isinstance(found, Failure):
            found = Findings(status=found.status, message=found.message)
        key, self._variant = tried.key, tried.variant
        if key in self._combinations:
            self._done += key not in self._found
            if self._file is not None:
                self._file.add(tried, found)
        self._found[key] = found

    def status(self) -> str:
        """Return a few words on the progress."""
        where = "" if self._variant is None else f", now in the variant {self._variant}"
        return f"{self._done:,} holds done{where}"

    def statuses(self) -> Iterator[Status]:
        """Yield how each task has ended."""
        return (found.status for found in self._found.values())

    def rows(self, question: Question) -> list[ScreenRow]:
        """Return the rows so far, sorted by hold, and those of a hold in the variants' order."""
        singles = {key: self._row(hold) for key, hold in self._parts.items()}
        rows = []
        for key, tried in self._combinations.items():
            if key in self._found:
                row = self._row(tried)
                if tried.parts:
                    first, second = (singles[part.key] for part in tried.parts)
                    baseline = self._found.get(("", tried.variant))
                    row = pair_row(row, first, second, baseline, question)
                rows.append(row)
        return sorted(rows, key=_order)

    def singles(self) -> list[ScreenRow]:
        """Return the rows of the parts of pairs that have been tried, sorted by hold."""
        tried = [part for key, part in self._parts.items() if part.label and key in self._found]
        return sorted(map(self._row, tried), key=_order)

    def _is_untried(self, part: Combination) -> bool:
        """Note a hold that is tried for comparison, and return whether it needs a task."""
        key = part.key
        if key in self._parts:
            return False
        self._parts[key] = part
        if key in self._stored and self._stored[key].status.is_final:
            self._found[key] = self._stored[key]
        return key not in self._found

    def _begin(self, tried: Combination) -> Combination:
        if self._file is not None and tried.key in self._combinations:
            self._file.open()
        return tried

    def _row(self, tried: Combination) -> ScreenRow:
        found = self._found.get(tried.key) or Findings(status=Status.PARTIAL)
        return ScreenRow(
            hold=tried.hold, treatment=tried.treatment, variant=tried.variant, **found.arguments()
        )


def _order(row: ScreenRow) -> tuple[object, ...]:
    return row.treatment or [], space_order(row.hold)
