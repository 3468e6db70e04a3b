"""Work on some parts of a level for a slice of time, as each process of a shared search does.

Each worker has a proposer and a verifier of its own. It hands back what is left of its parts, the
holds that it has found, and its news. So a worker can be lost at any time.

A slice may end amid a long proof. Processes often need the same lemmas at the same time, and
would each find them all if they heard nothing until their proofs were done.
"""

import pickle
from collections.abc import Callable, Iterator
from itertools import chain
from time import monotonic
from typing import NamedTuple

from motifctl.attractor_search.behaviours import Paused
from motifctl.control.question import Question
from motifctl.control.search.branching import Chosen, Part
from motifctl.control.search.exact import ExactSearch
from motifctl.control.search.news import Learner
from motifctl.control.search.proposer import Level
from motifctl.control.verify.outcomes import Counterexample, Outcome
from motifctl.control.verify.verifier import Verifier
from motifctl.model.truth_tables import bits
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, RenewedBudget
from motifctl.runtime.workspace import Workspace


class Task(NamedTuple):
    """Some `parts` to work on for some `seconds`, and recent `news`.

    `excluded` has the holds that work or are unknown, pickled in one piece for each earlier level.
    A task without parts may have a hold to be `helped` with. It only finds lemmas for that hold's
    proof, which is for another process to finish.
    """

    level: Level
    parts: tuple[Part, ...]
    helped: Chosen | None
    seconds: float
    excluded: tuple[bytes, ...]
    news: tuple[bytes, ...]


class Done(NamedTuple):
    """What has come of a task: the parts that are `left`, and its proposer's `is_cut`.

    `unrefuted` are the holds that work, are unknown or were paused. `refuted` counts the others.
    """

    left: list[Part]
    is_cut: bool
    unrefuted: list[tuple[Chosen, Outcome | None]]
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

        def is_late() -> bool:
            return monotonic() > end

        if task.helped is not None:
            _unless_paused(learner, task.helped, is_late)
        outcomes = list(work_on(learner, task.level, parts, is_late))
        unrefuted = [one for one in outcomes if not isinstance(one[1], Counterexample)]
        refuted = len(outcomes) - len(unrefuted)
        return Done(parts, proposer.branching.is_cut, unrefuted, refuted, learner.news())


def work_on(
    learner: Learner, level: Level, parts: list[Part], is_late: Callable[[], bool]
) -> Iterator[tuple[Chosen, Outcome | None]]:
    """Verify the holds that a proposer finds `within` some parts, and learn their outcomes.

    A hold whose proof is paused has no outcome. It becomes the last of the parts that are left.
    """
    proposer, paused = learner.search.proposer, []
    is_late = is_late if proposer.is_branched(level) else lambda: False
    for chosen in proposer.within(level, parts, is_late):
        proposer.report(chosen)
        if (outcome := _unless_paused(learner, chosen, is_late)) is None:
            paused.append(Part(bits(chosen), 0))
        else:
            proposer.learn(chosen, outcome)
        yield chosen, outcome
    parts += paused


def _unless_paused(learner: Learner, chosen: Chosen, is_late: Callable[[], bool]) -> Outcome | None:
    """Verify a hold, or pause once it `is_late`, if that loses little: only lemmas are kept."""
    began = proof_began = monotonic()

    def is_to_pause(candidates: int) -> bool:
        nonlocal proof_began
        if candidates == 1:
            proof_began = monotonic()
        is_cheap = monotonic() - proof_began >= tuning.PROOF_PER_RESTART * (proof_began - began)
        return candidates >= tuning.CANDIDATES_BEFORE_PAUSE and is_cheap and is_late()

    learner.search.verifier.finder.is_to_pause = is_to_pause
    try:
        return learner.verify(chosen)
    except Paused:
        return None
