"""What the pages of a screen and of a batch share."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator

from motifctl.formats.files import FilePath
from motifctl.parallel.tasks import Status
from motifctl.views.page import counted


def tally(statuses: Iterable[Status]) -> str:
    """Say how many tasks ended in each way.

    >>> tally([Status.ERROR, Status.OK, Status.OK])
    '2 ok, 1 error'
    """
    counts = Counter(statuses)
    return ", ".join(f"{counts[status]:,} {status}" for status in Status if counts[status])


def whereabouts(output: FilePath | None, rows: int, resumed: int) -> Iterator[str]:
    """Say where the rows are stored, if anywhere."""
    if output is not None and rows:
        earlier = f"; {counted(resumed, 'was', 'were')} there already" if resumed else ""
        yield f"The rows are in {os.fspath(output)}{earlier}."
