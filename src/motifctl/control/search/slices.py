"""A worker's side of a shared search: it works on some parts of a level for a slice of time.

Each worker has a proposer and a verifier of its own. It hands back what is left of its parts, the
holds that it has found, and its news. So a worker can be lost at any time.
"""

import pickle
from itertools import chain
from time import monotonic
from typing import NamedTuple

from motifctl.control.question import Question
from motifctl.control.search.branching import Chosen, Part
from motifctl.control.search.exact import ExactSearch
from motifctl.control.search.news import Learner
from motifctl.control.search.proposer import Level
from motifctl.control.verify.outcomes import Counterexample, Outcome
from motifctl.control.verify.verifier import Verifier
from motifctl.runtime.budget import Budget, RenewedBudget
from motifctl.runtime.workspace import Workspace


class Task(NamedTuple):
    """Some `parts` to work on for some `seconds`, and recent `news`.

    `excluded` has the holds that work or are unknown, pickled in one piece for each earlier level.
    """

    level: Level
    parts: tuple[Part, ...]
    seconds: float
    excluded: tuple[bytes, ...]
    news: tuple[bytes, ...]


class Done(NamedTuple):
    """What has come of a task: the parts that are `left`, and its proposer's `is_cut`.

    `unrefuted` are the holds that work or are unknown, and `refuted` counts the others.
    """

    left: list[Part]
    is_cut: bool
    unrefuted: list[tuple[Chosen, Outcome]]
    refuted: int
    news: bytes


class Work:
    """What a worker does with a task."""

    def __init__(self, question: Question, is_patient: bool) -> None:
        self._question = question
        self._is_patient = is_patient
        self._levels_known = 0

    def prepare(self) -> None:
        self._budget = RenewedBudget()
        verifier = Verifier.of(self._question, Workspace(self._budget, is_patient=self._is_patient))
        self._learner = Learner(ExactSearch(self._question, verifier))

    def __call__(self, task: Task, budget: Budget) -> Done:
        learner, proposer, parts = self._learner, self._learner.search.proposer, list(task.parts)
        self._budget.follow(budget)
        for chosen in chain.from_iterable(map(pickle.loads, task.excluded[self._levels_known :])):
            proposer.exclude(chosen)
        self._levels_known = len(task.excluded)
        learner.hear(task.news)
        end, proposer.branching.is_cut = monotonic() + task.seconds, False
        proposer.proposals = proposer.within(task.level, parts, lambda: monotonic() > end)
        outcomes = [(chosen, learner.check(chosen)) for chosen in iter(proposer.propose, None)]
        unrefuted = [one for one in outcomes if not isinstance(one[1], Counterexample)]
        refuted = len(outcomes) - len(unrefuted)
        return Done(parts, proposer.branching.is_cut, unrefuted, refuted, learner.news())
