"""One question about one model file, as every tool gets it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.answers import Answer, Space

# A tool does the timed work, then returns a function that puts its result in the common form.
Readout = Callable[[], Answer]


MIN_ROBUSTNESS = 0.5
MIN_SHARE = 0.8


@dataclass(frozen=True)
class Query:
    """`question` names a function of the modules in `tools/`. `expected` is a known answer.

    The nodes in `forbid` may not be held. `start` is a state or a space that control begins in.
    """

    id: str
    question: str
    path: Path
    target: Space | None = None
    max_size: int | None = None
    limit: int | None = None
    expected: Answer | None = None
    forbid: tuple[str, ...] = ()
    start: Space | None = None
    unknown: tuple[str, ...] = ()  # the nodes whose rules are forgotten
    variants: Path | None = None  # a table of them
