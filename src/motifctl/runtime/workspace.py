"""What the steps of one analysis share: its budget, its caches and its second attempt."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.runtime.result import Result, Stop

R = TypeVar("R", bound=Result)
T = TypeVar("T")


class Unproven(Exception):
    """One proof took more than its share of the budget. Other work may go on."""


def chain_searches(searches: Iterable[Iterable[T]]) -> Iterator[T]:
    """Yield what each search finds. If one ends `Unproven`, go on, and raise that at the end."""
    doubt = False
    for search in searches:
        try:
            yield from search
        except Unproven:
            doubt = True
    if doubt:
        raise Unproven


class Workspace:
    """The budget and the caches of one call of an analysis, which all its steps are handed.

    If it `is_patient`, each proof may take nearly all the time that is left, from the beginning.
    """

    def __init__(self, budget: Budget | None = None, *, is_patient: bool = False) -> None:
        self.budget = budget or Budget()
        self.is_patient = is_patient
        self._caches: dict[str, dict[Any, Any]] = {}
        self._doubts: dict[str, dict[Any, Any]] = {}

    def cache(self, name: str) -> dict[Any, Any]:
        """Return the dictionary in which the step called `name` remembers what it has proven.

        A cache that has grown too large is emptied, so an entry may be gone at the next call.
        """
        return _bounded(self._caches.setdefault(name, {}))

    def doubts(self, name: str) -> dict[Any, Any]:
        """Like `cache`, for proofs that were cut short. The second attempt starts without them."""
        return _bounded(self._doubts.setdefault(name, {}))

    def proof_budget(self) -> Budget:
        """Return the budget for one proof: a part of the time left, so that others get a turn."""
        return self.budget.share(
            tuning.LAST_STEP_SHARE if self.is_patient else tuning.FIRST_PROOF_SHARE
        )

    def answer(self, attempt: Callable[[], R]) -> R:
        """Return the result of `attempt`, which is called a second time if that can help.

        In the first attempt no single proof may take long, so that the easy results are found.
        If some proof was cut short and time is left, the second attempt gives it that time.
        """
        first = attempt()
        if first.stopped is not Stop.UNPROVEN or self.budget.remaining is None:
            return first
        self.is_patient = True
        self._doubts.clear()
        second = attempt()
        return second if second.stopped in (None, Stop.LIMIT, Stop.UNPROVEN) else first


def _bounded(cache: dict[Any, Any]) -> dict[Any, Any]:
    if len(cache) >= tuning.MOST_REMEMBERED:
        cache.clear()
    return cache
