"""One exact search on many cores, or on a cluster.

A level is finished before the next begins, as the sets of one size rule out their supersets.
It is split into disjoint parts. Each worker has a proposer and a verifier of its own, and works on
some parts for a slice of time. It then hands back what is left of them, the holds that it has
found, and its news. So a worker can be lost at any time. With few cores, this process is one of
the workers: it searches between handing out tasks.
"""

import pickle
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from motifctl.control.question import Question
from motifctl.control.search.branching import Chosen, Part
from motifctl.control.search.exact import ExactSearch
from motifctl.control.search.news import Learner
from motifctl.control.search.proposer import Level, Proposals
from motifctl.control.verify.outcomes import Counterexample, Outcome, Proof
from motifctl.control.verify.verifier import Verifier
from motifctl.parallel.tasks import Failure, Resources, Status
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, OutOfBudget, RenewedBudget
from motifctl.runtime.processes import usable_cores
from motifctl.runtime.result import Stop
from motifctl.runtime.workspace import Workspace

if TYPE_CHECKING:
    from motifctl.parallel.pool import Tasks


class _Task(NamedTuple):
    """Some `parts` to work on for some `seconds`, and recent `news`.

    `excluded` has the holds that work or are unknown, pickled in one piece for each earlier level.
    """

    level: Level
    parts: tuple[Part, ...]
    seconds: float
    excluded: tuple[bytes, ...]
    news: tuple[bytes, ...]


class _Done(NamedTuple):
    """What has come of a task: the parts that are `left`, and its proposer's `is_cut`.

    `unrefuted` are the holds that work or are unknown, and `refuted` counts the others.
    """

    left: list[Part]
    is_cut: bool
    unrefuted: list[tuple[Chosen, Outcome]]
    refuted: int
    news: bytes


class _Work:
    """What a worker does with a task."""

    def __init__(self, question: Question, is_patient: bool) -> None:
        self._question = question
        self._is_patient = is_patient
        self._levels_known = 0

    def prepare(self) -> None:
        self._budget = RenewedBudget()
        verifier = Verifier.of(self._question, Workspace(self._budget, is_patient=self._is_patient))
        self._learner = Learner(ExactSearch(self._question, verifier))

    def __call__(self, task: _Task, budget: Budget) -> _Done:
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
        return _Done(parts, proposer.branching.is_cut, unrefuted, refuted, learner.news())


class SharedSearch:
    """Runs a search here, and from some time on with the workers of `resources`.

    `notes` say why it has ended early, if workers were the cause.
    """

    def __init__(self, search: ExactSearch, resources: Resources) -> None:
        self.notes: list[str] = []
        self._learner = Learner(search)
        self._proposer = search.proposer
        self._workspace = search.verifier.finder.workspace
        self._resources = resources
        self._began = self._level_began = monotonic()
        cores = resources.workers or usable_cores()
        self._cores = cores if resources.scheduler is None else inf
        self._is_a_worker = self._cores <= tuning.FEW_CORES
        self._tasks: Tasks[_Task, _Done] | None = None
        self._losses = Counter[Part]()
        self._news: list[bytes] = []
        self._excluded: list[bytes] = []
        self._unrefuted: dict[Chosen, None] = {}  # the holds that are not among those yet
        self._is_shared = self._cores == inf or not tuning.SECONDS_BEFORE_WORKERS
        self._is_waiting = False

    def found(self) -> Iterator[tuple[Chosen, Proof]]:
        """Yield each subset-minimal hold that works, as `Proposer.search` does."""
        proposer = self._proposer
        if self._cores == 1:
            yield from proposer.search(self._learner.search.verify)
            return
        proposer.proposals = proposer.levels(self._level)
        try:
            while (chosen := proposer.propose()) is not None or self._is_waiting:
                outcome = None if chosen is None else self._learner.check(chosen)
                if chosen is not None and not isinstance(outcome, Counterexample):
                    self._unrefuted[chosen] = None
                yield from proposer.found()
            yield from proposer.found()
        finally:
            if self._tasks is not None:
                self._tasks.close()

    def _level(self, level: Level) -> Proposals:
        parts, self._level_began = [self._proposer.branching.whole], monotonic()
        if not self._proposer.is_branched(level):
            yield from self._proposer.within(level, parts)
            return
        yield from self._proposer.within(level, parts, lambda: self._are_workers_ready(level))
        if parts:
            self._is_waiting = True
            yield from self._by_workers(level, parts)
            self._is_waiting = False

    def _are_workers_ready(self, level: Level) -> bool:
        """Start the workers once they are due, and return whether one of them has answered.

        Their first tasks are empty, so a search that ends meanwhile has not waited for them.
        """
        if self._is_shared:
            return True
        if self._tasks is not None:
            self._is_shared = self._tasks.has_ended()
        elif monotonic() >= self._began + tuning.SECONDS_BEFORE_WORKERS:
            tasks = self._open()
            self._news.append(self._learner.news())
            for _ in range(tasks.room()):
                tasks.start(_Task(level, (), 0, (), tuple(self._news)))
        return self._is_shared

    def _by_workers(self, level: Level, parts: list[Part]) -> Proposals:
        """Have the workers finish some parts, and pause whenever one of them has reported."""
        tasks = self._open()
        self._excluded.append(pickle.dumps(list(self._unrefuted)))
        self._unrefuted = {}
        while parts or tasks:
            self._hand_out(level, parts)
            if self._is_a_worker and parts:
                # It keeps to its part, and gives up the rest only if the others have run out.
                own = [parts.pop()]
                for chosen in self._proposer.within(level, own, lambda: tasks.room() > 0):
                    yield chosen
                    while tasks.has_ended():
                        self._collect(level, parts)
                        self._hand_out(level, parts)
                parts += own
            if tasks.has_ended() or (tasks and not (self._is_a_worker and parts)):
                self._collect(level, parts)
                yield None

    def _hand_out(self, level: Level, parts: list[Part]) -> None:
        """Start as many tasks as there is room for, and take their parts out of the list."""
        tasks, seconds = self._open(), self._slice()
        while parts and (room := tasks.room()) > 0:
            shares = room + len(tasks) + self._is_a_worker
            if len(parts) < shares and parts[0].allowed:
                parts += self._proposer.branching.split(level.size, parts.pop(0))
                continue
            self._news.append(self._learner.news())
            del self._news[: -4 * shares]  # a worker that is still alive has heard those
            # Every task gets some of the early parts, which are the large ones.
            some = tuple(parts[::shares])
            del parts[::shares]
            tasks.start(_Task(level, some, seconds, tuple(self._excluded), tuple(self._news)))

    def _slice(self) -> float:
        """Return the seconds of a task.

        At the end of a level the others may wait that long, so a young level gets short tasks.
        So does a search that is near its time limit, at which tasks under way are lost.
        """
        now, remaining = monotonic(), self._workspace.budget.remaining
        usual = max(tuning.USUAL_SLICE, (now - self._began) * tuning.SLICE_SHARE)
        in_level = (now - self._level_began) * tuning.SHORT_SLICE_SHARE
        seconds = min(usual, in_level, inf if remaining is None else remaining / 3)
        return max(seconds, tuning.USUAL_SLICE * tuning.SHORT_SLICE_SHARE)

    def _collect(self, level: Level, parts: list[Part]) -> None:
        """Wait for a task to end, learn from it, and add what is left of it to the parts."""
        task, done = self._open().next_ended(
            lambda: f"holds of {level.size} nodes, {self._proposer.checked:,} checked"
        )
        if isinstance(done, Failure):
            self._losses.update(task.parts)
            is_hopeless = any(self._losses[part] > tuning.RETRIES for part in task.parts)
            if done.status is Status.TIMEOUT or is_hopeless:
                self._give_up(done)
            parts += task.parts
            return
        parts += done.left
        self._proposer.branching.is_cut |= done.is_cut
        self._proposer.checked += done.refuted
        self._news += self._learner.news(), done.news
        self._learner.hear([done.news])
        for chosen, outcome in done.unrefuted:
            if chosen not in self._unrefuted:  # a part may have changed hands half done
                self._unrefuted[chosen] = None
                self._proposer.learn(chosen, outcome)

    def _open(self) -> "Tasks[_Task, _Done]":
        if self._tasks is None:
            from motifctl.parallel.pool import Tasks  # most searches end before they need it

            budget = self._workspace.budget
            resources = replace(self._resources, seconds=budget.remaining, memory=budget.memory)
            if resources.scheduler is None:
                cores = int(self._cores)
                memory = budget.memory and budget.memory // cores
                resources = replace(resources, workers=cores - self._is_a_worker, memory=memory)
            work = _Work(self._learner.search.question, self._workspace.is_patient)
            self._tasks = Tasks(work, resources, budget)
        return self._tasks

    def _give_up(self, failure: Failure) -> None:
        if failure.status is Status.TIMEOUT:
            raise OutOfBudget(Stop.TIME)
        self.notes.append(f"Several workers failed on one part of the search: {failure.message}.")
        raise OutOfBudget(Stop.MEMORY if failure.status is Status.MEMORY else Stop.UNPROVEN)
