"""One exact search on many cores, or on a cluster.

A level is finished before the next begins, as the sets of one size rule out their supersets.
It is split into disjoint parts. Each worker has a proposer and a verifier of its own, and works on
some parts for a slice of time. It then hands back what is left of them, with all that it has
learned. That goes to the other workers with their next tasks, so a worker can be lost at any time.
"""

import pickle
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from motifctl.attractor_search.behaviours import Pattern
from motifctl.circuit.lemma import Lemma
from motifctl.control.question import Question
from motifctl.control.search.branching import Chosen, Part
from motifctl.control.search.exact import ExactSearch
from motifctl.control.search.proposer import Level, Proposals
from motifctl.control.verify.outcomes import Counterexample, Outcome, Proof
from motifctl.control.verify.verifier import Verifier
from motifctl.parallel.tasks import Failure, Resources, Status
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, OutOfBudget, RenewedBudget
from motifctl.runtime.garbage import rare_collections
from motifctl.runtime.processes import usable_cores
from motifctl.runtime.result import Stop
from motifctl.runtime.workspace import Workspace

if TYPE_CHECKING:
    from motifctl.parallel.pool import Tasks


class _Task(NamedTuple):
    """Some `parts` to work on for some `seconds`, and all `news` so far, oldest first."""

    level: Level
    parts: tuple[Part, ...]
    seconds: float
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


class _Learner:
    """A search that keeps what it learns, to pass it on as news: counterexamples and path lemmas.

    Holds that work rule out only larger ones. So they are news only once their level is finished.
    """

    def __init__(self, search: ExactSearch) -> None:
        self.search = search
        self._refuted: list[tuple[Chosen, Counterexample]] = []
        self._passed_on = Counter[Pattern]()  # how many lemmas of each topic
        self._heard: set[bytes] = set()

    def check(self, chosen: Chosen) -> Outcome:
        """Verify a hold, and learn its outcome."""
        outcome = self.search.verify(self.search.proposer.held(chosen))
        self.search.proposer.learn(chosen, outcome)
        if isinstance(outcome, Counterexample):
            self._refuted.append((chosen, outcome))
        return outcome

    def news(self, excluded: Sequence[Chosen] = ()) -> bytes:
        """Return what has been learned here since the last call, and some `excluded` holds."""
        most = self.search.question.catalogue.max_size or inf
        refuted = [
            (chosen, Counterexample(one.lemma, refinement=more and more._replace(lemmas=())))
            for chosen, one in self._refuted
            if (more := one.refinement) or (one.lemma and len(one.lemma.needed) < most)
        ]
        known = self.search.verifier.finder.path_lemmas()
        lemmas = {topic: some[self._passed_on[topic] :] for topic, some in known.items()}
        self._refuted = []
        self._passed_on = Counter({topic: len(some) for topic, some in known.items()})
        self._heard.add(news := pickle.dumps((excluded, refuted, lemmas)))
        return news

    def hear(self, all_news: Iterable[bytes], *, with_lemmas: bool) -> None:
        """Learn what others have, unless it has been heard before."""
        lemmas: dict[Pattern, list[Lemma]]
        for news in filterfalse(self._heard.__contains__, all_news):
            self._heard.add(news)
            excluded, refuted, lemmas = pickle.loads(news)
            for chosen in excluded:
                self.search.proposer.exclude(chosen)
            for chosen, outcome in refuted:
                self.search.proposer.refute(chosen, outcome)
            for topic, some in lemmas.items() if with_lemmas else ():
                self._passed_on[topic] += len(some)
                for lemma in some:
                    self.search.verifier.finder.lemmas.learn(topic, lemma)


class _Work:
    """What a worker does with a task."""

    def __init__(self, question: Question, is_patient: bool) -> None:
        self._question = question
        self._is_patient = is_patient

    def prepare(self) -> None:
        self._budget = RenewedBudget()
        verifier = Verifier.of(self._question, Workspace(self._budget, is_patient=self._is_patient))
        self._learner = _Learner(ExactSearch(self._question, verifier))

    @rare_collections()
    def __call__(self, task: _Task, budget: Budget) -> _Done:
        learner, proposer, parts = self._learner, self._learner.search.proposer, list(task.parts)
        self._budget.follow(budget)
        learner.hear(task.news, with_lemmas=True)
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
        self._learner = _Learner(search)
        self._proposer = search.proposer
        self._workspace = search.verifier.finder.workspace
        self._resources = resources
        self._began = monotonic()
        self._tasks: Tasks[_Task, _Done] | None = None
        self._news: list[bytes] = []
        self._unrefuted: dict[Chosen, None] = {}  # the holds that the workers have yet to hear of
        self._is_waiting = False
        self._proposer.proposals = self._proposer.levels(self._level)

    def found(self) -> Iterator[tuple[Chosen, Proof]]:
        """Yield each subset-minimal hold that works, as `Proposer.search` does."""
        try:
            while (chosen := self._proposer.propose()) is not None or self._is_waiting:
                if chosen is not None and not isinstance(
                    self._learner.check(chosen), Counterexample
                ):
                    self._unrefuted[chosen] = None
                yield from self._proposer.found()
            yield from self._proposer.found()
        finally:
            if self._tasks is not None:
                self._tasks.close()

    def _level(self, level: Level) -> Proposals:
        resources, parts = self._resources, [self._proposer.branching.whole]
        self._learner.hear(self._news, with_lemmas=False)
        has_help = resources.scheduler is not None or (resources.workers or usable_cores()) > 1
        wait = 0 if resources.scheduler is not None else tuning.SECONDS_BEFORE_WORKERS
        if not has_help or not self._proposer.is_branched(level):
            yield from self._proposer.within(level, parts)
            return
        yield from self._proposer.within(level, parts, lambda: monotonic() >= self._began + wait)
        if parts:
            self._is_waiting = True
            yield from self._by_workers(level, parts)
            self._is_waiting = False

    def _by_workers(self, level: Level, parts: list[Part]) -> Iterator[None]:
        """Have the workers finish some parts, and pause whenever one of them has reported."""
        proposer, budget, tasks = self._proposer, self._workspace.budget, self._open()
        self._news.append(self._learner.news(list(self._unrefuted)))
        self._unrefuted = {}
        losses = Counter[Part]()
        while parts or tasks:
            while parts and (room := tasks.room()) > 0:
                if len(parts) < room and parts[0].allowed:
                    parts += proposer.branching.split(level.size, parts.pop(0))
                    continue
                # Every task gets some of the early parts, which are the large ones.
                step = room + len(tasks)
                some = tuple(parts[::step])
                del parts[::step]
                seconds = max(tuning.LEAST_SLICE, (monotonic() - self._began) * tuning.SLICE_SHARE)
                seconds = min(seconds, max((budget.remaining or seconds) / 3, 0.05))
                tasks.start(_Task(level, some, seconds, tuple(self._news)))
            if not tasks:
                continue
            task, done = tasks.next_ended(
                lambda: f"holds of {level.size} nodes, {proposer.checked:,} checked"
            )
            if isinstance(done, Failure):
                losses.update(task.parts)
                if done.status is Status.TIMEOUT or losses[task.parts[0]] > tuning.RETRIES:
                    self._give_up(done)
                parts += task.parts
            else:
                parts += done.left
                proposer.branching.is_cut |= done.is_cut
                proposer.checked += done.refuted
                self._news.append(done.news)
                for chosen, outcome in done.unrefuted:
                    if chosen not in self._unrefuted:  # a part may have changed hands half done
                        self._unrefuted[chosen] = None
                        proposer.learn(chosen, outcome)
            yield None

    def _open(self) -> "Tasks[_Task, _Done]":
        if self._tasks is None:
            from motifctl.parallel.pool import Tasks  # most searches end before they need it

            resources, budget = self._resources, self._workspace.budget
            memory = budget.memory
            if memory and resources.scheduler is None:
                memory //= resources.workers or usable_cores()
            work = _Work(self._learner.search.question, self._workspace.is_patient)
            self._tasks = Tasks(
                work, replace(resources, seconds=budget.remaining, memory=memory), budget
            )
        return self._tasks

    def _give_up(self, failure: Failure) -> None:
        if failure.status is Status.TIMEOUT:
            raise OutOfBudget(Stop.TIME)
        self.notes.append(f"Several workers failed on one part of the search: {failure.message}.")
        raise OutOfBudget(Stop.MEMORY if failure.status is Status.MEMORY else Stop.UNPROVEN)
