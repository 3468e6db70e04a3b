"""One exact search on many cores, or on a cluster.

A level is finished before the next begins, as the sets of one size rule out their supersets.
It is split into disjoint parts, on which workers work for a slice of time (`slices.py`). Without
a cluster, this process is one of the workers. Those for which no part is left help with a proof
that was paused.
"""

import pickle
from collections import Counter, deque
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from math import inf
from threading import get_ident
from time import monotonic
from typing import TYPE_CHECKING

from motifctl.control.interventions import SingleHold
from motifctl.control.question import Question
from motifctl.control.search.branching import Chosen, Part
from motifctl.control.search.exact import ExactSearch
from motifctl.control.search.news import Learner
from motifctl.control.search.proposer import Level, Proposals
from motifctl.control.search.slices import Done, Task, Work, work_on
from motifctl.control.verify.outcomes import Counterexample, Outcome, Proof
from motifctl.control.verify.verifier import Verifier
from motifctl.parallel.tasks import Failure, Resources, Status
from motifctl.runtime import tuning
from motifctl.runtime.budget import OutOfBudget, polled
from motifctl.runtime.processes import usable_cores
from motifctl.runtime.result import Stop
from motifctl.runtime.workspace import Workspace

if TYPE_CHECKING:
    from motifctl.parallel.pool import Tasks


class SharedSearch:
    """Runs an exact `search` here, and from some time on with the workers of `resources`.

    `weight` is as for `ExactSearch`. `notes` say why it has ended early, if workers were the cause.
    """

    def __init__(
        self,
        question: Question,
        weight: Callable[[SingleHold], int] | None,
        resources: Resources,
        workspace: Workspace,
    ) -> None:
        self.notes: list[str] = []
        self._resources = resources
        self._workspace = workspace
        self._is_local = resources.scheduler is None
        self._cores = resources.workers or usable_cores()
        self._thread = get_ident()
        self._tasks: Tasks[Task, Done] | None = None
        self._ended = deque[tuple[Task, Done | Failure]]()  # and not learned from yet
        self._parts: list[Part] = []  # of the present level, on which nobody is working
        self._losses = Counter[Part]()
        self._news: list[bytes] = []
        self._excluded: list[bytes] = []
        self._unrefuted: dict[Chosen, None] = {}  # the holds that are not among those yet
        self._paused: Chosen | None = None  # since workers were last given tasks
        self._is_shared = not self._is_local or not tuning.SECONDS_BEFORE_WORKERS
        self._shared_level: Level | None = None  # the level that workers are busy with
        own = copy(workspace)
        own.budget = polled(workspace.budget, self._keep_workers_busy)
        self.search = ExactSearch(question, Verifier.of(question, own), weight)
        self._learner, self._proposer = Learner(self.search), self.search.proposer
        self._began = monotonic()

    def found(self) -> Iterator[tuple[Chosen, Proof]]:
        """Yield each subset-minimal hold that works, as `Proposer.search` does."""
        proposer = self._proposer
        if self._is_local and self._cores == 1:
            yield from proposer.search(self.search.verify)
            return
        try:
            for _ in proposer.levels(self._level):
                yield from proposer.found()
            yield from proposer.found()
        finally:
            self._shared_level = None
            if self._tasks is not None:
                self._tasks.close()

    def _level(self, level: Level) -> Proposals:
        self._parts = [self._proposer.branching.whole]
        yield from self._work(level, lambda: self._are_workers_ready(level))
        if self._parts:
            self._shared_level = level
            yield from self._by_workers(level)
            self._shared_level = None

    def _work(self, level: Level, is_late: Callable[[], bool]) -> Proposals:
        for chosen, outcome in work_on(self._learner, level, self._parts, is_late):
            self._note(chosen, outcome)
            yield None

    def _note(self, chosen: Chosen, outcome: Outcome | None) -> None:
        if outcome is None:
            self._paused = chosen
        elif not isinstance(outcome, Counterexample):
            self._unrefuted[chosen] = None

    def _are_workers_ready(self, level: Level) -> bool:
        """Start the workers once they are due, and return whether one of them has answered.

        Their first tasks are empty, so a search that ends meanwhile has not waited for them.
        """
        if self._is_shared:
            return True
        if self._tasks is not None:
            self._is_shared = self._tasks.has_ended()
        elif monotonic() >= self._began + tuning.SECONDS_BEFORE_WORKERS:
            for _ in range(self._open().room()):
                self._start(level, [])
        return self._is_shared

    def _by_workers(self, level: Level) -> Proposals:
        """Finish a level together with the workers, and yield whenever sets may have been found."""
        tasks, ended = self._open(), self._ended
        self._excluded.append(pickle.dumps(list(self._unrefuted)))
        self._unrefuted = {}
        while ended or self._is_work_left():
            self._hand_out(level)
            if self._is_local:
                yield from self._work(level, partial(self._is_late, monotonic() + self._slice()))
            can_go_on = ended or (self._is_local and self._parts)
            if tasks.has_ended() or (self._is_work_left() and not can_go_on):
                self._collect(level)
            for _ in range(len(ended)):
                self._learn(*ended.popleft())
            yield None

    def _hand_out(self, level: Level) -> None:
        """Start as many tasks as there is room for, but keep a part if this process is a worker."""
        self._split(level)
        while len(self._parts) > self._is_local and self._open().room() > 0:
            self._start(level, self._take_share())
        while self._paused is not None and self._open().room() > 0:
            self._start(level, [], self._paused)
        self._paused = None

    def _is_late(self, end: float) -> bool:
        return bool(self._ended) or self._open().has_ended() or monotonic() > end

    def _slice(self) -> float:
        return max(tuning.USUAL_SLICE, (monotonic() - self._began) * tuning.SLICE_SHARE)

    def _is_work_left(self) -> bool:
        """Whether some part is open. Tasks without parts are not waited for."""
        return bool(self._parts) or any(task.parts for task in self._open())

    def _keep_workers_busy(self) -> None:
        """Collect tasks amid a proof, as not every proof can be paused, and workers would idle."""
        if self._shared_level and get_ident() == self._thread:
            for _ in range(len(tasks := self._open())):
                if tasks.has_ended():
                    self._collect(self._shared_level)

    def _collect(self, level: Level) -> None:
        """Wait for a task to end, and start the next. This leaves the search here as it is.

        A worker goes on where it has stopped, as one hold is much like the one before it. But if
        no other parts are left, its own are to be shared out again. The last open part is left
        to `_hand_out`, which may keep it for this process.
        """
        task, done = self._open().next_ended(
            lambda: f"holds of {level.size} nodes, {self._proposer.checked:,} checked"
        )
        self._ended.append((task, done))
        if isinstance(done, Failure):
            return
        self._news.append(done.news)
        if len(self._parts) + bool(done.left) > 1 and self._open().room() > 0:
            self._start(level, done.left or self._take_share())
        else:
            self._parts += done.left

    def _learn(self, task: Task, done: Done | Failure) -> None:
        """Learn from a task that has ended. The parts of one that has failed are to run again."""
        if isinstance(done, Failure):
            self._losses.update(task.parts)
            is_hopeless = any(self._losses[part] > tuning.RETRIES for part in task.parts)
            if done.status is Status.TIMEOUT or is_hopeless:
                self._give_up(done)
            self._parts += task.parts
            return
        self._proposer.branching.is_cut |= done.is_cut
        self._proposer.checked += done.refuted
        self._learner.hear([done.news])
        for chosen, outcome in done.unrefuted:
            self._note(chosen, outcome)
            if outcome is not None:
                self._proposer.learn(chosen, outcome)

    def _split(self, level: Level) -> None:
        """Split the largest parts, until there is one for each share or all are single holds."""
        parts = self._parts
        while len(parts) < self._shares() and (several := [one for one in parts if one.allowed]):
            parts.remove(largest := min(several, key=lambda one: one.chosen.bit_count()))
            parts[:0] = self._proposer.branching.split(level.size, largest)[::-1]

    def _shares(self) -> int:
        return tuning.SHARES_PER_TASK * (len(tasks := self._open()) + tasks.room() + self._is_local)

    def _take_share(self) -> list[Part]:
        """Take some parts from all over the list, in which their sizes vary, and return them."""
        share = slice(None, None, self._shares())
        taken = self._parts[share]
        del self._parts[share]
        return taken

    def _start(self, level: Level, parts: list[Part], helped: Chosen | None = None) -> None:
        """Start a task. It is short near the time limit, at which tasks under way are lost."""
        remaining = self._workspace.budget.remaining
        seconds = min(self._slice(), inf if remaining is None else remaining / 3)
        self._news.append(self._learner.news())
        del self._news[: -self._shares()]  # a worker that is still alive has heard those
        task = Task(level, tuple(parts), helped, seconds, tuple(self._excluded), tuple(self._news))
        self._open().start(task)

    def _open(self) -> "Tasks[Task, Done]":
        if self._tasks is None:
            from motifctl.parallel.pool import Tasks  # most searches end before they need it

            budget = self._workspace.budget
            resources = replace(self._resources, seconds=budget.remaining, memory=budget.memory)
            if self._is_local:
                memory = budget.memory and budget.memory // self._cores
                resources = replace(resources, workers=self._cores - 1, memory=memory)
            work = Work(self.search.question, self._workspace.is_patient)
            self._tasks = Tasks(work, resources, budget)
        return self._tasks

    def _give_up(self, failure: Failure) -> None:
        if failure.status is Status.TIMEOUT:
            raise OutOfBudget(Stop.TIME)
        self.notes.append(f"Several workers failed on one part of the search: {failure.message}.")
        raise OutOfBudget(Stop.MEMORY if failure.status is Status.MEMORY else Stop.UNPROVEN)
