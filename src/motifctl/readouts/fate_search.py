"""Finding the fates of some nodes, each with the set of input settings in which it occurs.

Two methods take turns, and neither lists the settings. Decision diagrams (`representatives.py`)
are quick however many inputs matter, unless the network has much feedback. Path lemmas
(the verifier) do not mind feedback, but find the settings one space at a time. Only they know
what a start can reach, and synchronous updating.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import count
from math import inf
from operator import itemgetter
from typing import TYPE_CHECKING, TypeVar

from motifctl.attractor_search.blocks import inputs_of
from motifctl.attractor_search.patterns import Pattern
from motifctl.attractor_search.representatives import Representatives, has_much_feedback
from motifctl.attractor_search.unwanted import Fitting
from motifctl.attractor_search.witnesses import OSCILLATING, Behaviour, behaves
from motifctl.circuit.lemma import same_upstream
from motifctl.circuit.literals import literals_of, opposite, value_of
from motifctl.circuit.reduction import Reduction, diagram_root
from motifctl.control.question import Question
from motifctl.control.verify.verifier import Verifier
from motifctl.model.extended import with_hidden_inputs
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, Stoppable, Turn
from motifctl.runtime.result import Stop
from motifctl.runtime.workspace import Unproven, Workspace
from motifctl.solvers.bdd import conjunction, symbolically, variable_order
from motifctl.solvers.settings import Settings

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

T = TypeVar("T")

Behaviours = tuple[Behaviour, ...]
_Found = Iterator[tuple[dict[str, Behaviour], Settings]]


class FateSearch:
    """Searches for at most `limit` fates of the nodes `shown`, under a question's hold and start.

    If the hold does not last, they are the fates after its release.
    `found[behaviours][others]` are settings with an attractor in which those nodes behave so,
    and the `hidden` nodes as in `others`. It is true at all times, and whole if `run` says so.
    `every` is the set of the settings that the start allows.
    """

    def __init__(
        self, question: Question, shown: Sequence[str], hidden: Sequence[str], limit: int | None
    ) -> None:
        self.found: dict[Behaviours, dict[Behaviours, Settings]] = {}
        self._question = question
        self._names = shown, hidden
        self._limit = limit
        nodes = {key: on for key, on in question.hold.items() if key in question.network.rules}
        # In this a held input is no input. The completions stay those of the model.
        self._treated = replace(question.network.hold(nodes), unknown=question.network.unknown)
        self.every = Settings.every(self._treated, question.criterion.start)

    def run(self, budget: Budget) -> Stop | None:
        """Fill `found`, and return why it is partial, or None."""
        with Stoppable() as work:
            question = self._question = self._question.resolved(budget)
            network, start = question.network, question.criterion.start
            names = [name for group in self._names for name in group]
            lasts = question.criterion.duration == "permanent"
            whole = with_hidden_inputs(network).hold(question.hold if lasts else {})
            root = diagram_root(whole.upstream(names), budget)
            self._constant = root.space
            self._free = [name for name in names if name not in self._constant]
            self._circuit = root.residual(root.upstream(map(root.circuit.names.index, self._free)))
            nodes = range(self._circuit.size)
            order = self._order = variable_order(self._circuit, nodes, budget, targets_first=True)
            self.every = Settings.every(
                self._treated, start, (self._circuit.names[v] for v in order)
            )
            if not self._free:
                return self._gather(iter([({}, self.every)]))
            if start or not lasts or network.is_synchronous:
                # No other method can take over, so a proof may use all the time that is left.
                return self._gather(self._by_lemmas(self._verifier(budget, is_patient=True)))
            return self._take_turns(budget)
        return work.stopped

    def _take_turns(self, budget: Budget) -> Stop | None:
        """Give the methods ever longer turns, until one of them finishes."""
        found = cache(partial(Representatives, self._circuit, budget, self._order))
        verifier = self._verifier(budget)
        verifier.turn = inf  # the representatives are the better diagrams
        has_few_inputs = len(inputs_of(self._circuit)) <= tuning.MOST_INPUTS_FOR_LEMMAS
        is_hard, work = has_much_feedback(self._circuit, budget), tuning.FIRST_TURN
        while True:
            with Turn(budget, work * (tuning.FAVOURED if is_hard and has_few_inputs else 1)):
                if (stopped := self._gather(self._by_lemmas(verifier))) is not Stop.UNPROVEN:
                    return stopped
            with Turn(budget, work * (1 if is_hard else tuning.FAVOURED)) as turn, Stoppable():
                if (
                    stopped := self._gather(self._by_representatives(found()))
                ) is not Stop.UNPROVEN:
                    return stopped
            if not turn.is_over:  # more work would not help it
                return self._gather(self._by_lemmas(verifier))
            work *= 2

    def _gather(self, found: _Found) -> Stop | None:
        """Both methods find the fates in one order, so a limit cuts them at the same place."""
        seen = set()
        try:
            for by_node, settings in filter(itemgetter(1), found):
                named = {**by_node, **self._constant}
                fate, others = (tuple(named[name] for name in group) for group in self._names)
                seen.add(fate)
                if self._limit is not None and len(seen) > self._limit:
                    self.found = {one: self.found[one] for one in seen if one != fate}
                    return Stop.LIMIT
                kinds = self.found.setdefault(fate, {})
                kinds[others] = kinds.get(others, settings) | settings
        except Unproven:
            return Stop.UNPROVEN
        return None

    def _by_representatives(self, found: Representatives) -> _Found:
        """Divide the attractors' representatives by the behaviour of one node after another."""
        circuit, budget = self._circuit, found.budget
        found.find()
        if found.bounds.least != found.bounds.most:
            raise Unproven
        size, workspace = 2 * len(found.variable), Workspace(budget)
        classes = symbolically(
            lambda: {
                one: _classes(found, circuit.names.index(one), workspace) for one in self._free
            },
            size,
            budget,
        )
        names = {one.node_var() or 0: circuit.names[v] for v, one in found.variable.items()}
        others = [one for v, one in found.variable.items() if not self._is_input(v)]
        inner = conjunction(others, found.guard)

        def narrowed(states: "BCDDFunction", node: str, one: Behaviour) -> "BCDDFunction | None":
            found.guard()
            states &= classes[node][one]
            return states if states.satisfiable() else None

        for behaviours, states in _combinations(self._free, found.alone, narrowed):
            yield behaviours, self.every.translated(states.exists(inner), names, budget)

    def _verifier(self, budget: Budget, *, is_patient: bool = False) -> Verifier:
        workspace = Workspace(budget, is_patient=is_patient)
        return Verifier.of(self._question, workspace, holds=(), nodes=self._free)

    def _by_lemmas(self, verifier: Verifier) -> _Found:
        """Extend a pattern by one node after another while some attractor fits it."""
        problem, held = verifier.problem, verifier.problem.held(self._question.hold)

        def failures(pattern: Pattern) -> Iterator[Settings]:
            seeker = verifier.against(Fitting(verifier.finder, [pattern]))
            seeker.every_setting = self.every
            return (settings for _, settings in seeker.failures(held, seeker.criterion.durations))

        def narrowed(pattern: Pattern, node: str, one: Behaviour) -> Pattern | None:
            if isinstance(one, int):
                pattern = Pattern(pattern.always + problem.atoms({node: one}), pattern.not_always)
            else:
                spaces = [problem.atoms({node: value}) for value in (0, 1)]
                pattern = Pattern(pattern.always, (*pattern.not_always, *spaces))
            return pattern if node == self._free[-1] or any(failures(pattern)) else None

        for behaviours, pattern in _combinations(self._free, Pattern(), narrowed):
            verifier.finder.workspace.budget.report(f"{len(self.found):,} fates so far")
            yield from ((behaviours, settings) for settings in failures(pattern))

    def _is_input(self, node: int) -> bool:
        return self._circuit.names[node] in self.every.variable


def _combinations(
    nodes: Sequence[str], start: T, narrowed: Callable[[T, str, Behaviour], T | None]
) -> Iterator[tuple[dict[str, Behaviour], T]]:
    """Yield each choice of behaviours for the nodes, in order, that does not narrow to None."""
    choices: Behaviours = (OSCILLATING, 1, 0)
    pending: list[tuple[T, Behaviours]] = [(start, (one,)) for one in choices]
    while pending:
        before, chosen = pending.pop()
        after = narrowed(before, nodes[len(chosen) - 1], chosen[-1])
        if after is not None and len(chosen) == len(nodes):
            yield dict(zip(nodes, chosen, strict=True)), after
        elif after is not None:
            pending += [(after, (*chosen, one)) for one in choices]


def _classes(
    found: Representatives, node: int, workspace: Workspace
) -> dict[Behaviour, "BCDDFunction"]:
    """Divide the representatives by what a node does in their attractors.

    Mostly a trap space fixes the node. What is left takes a walk in the real network, or else a
    proof, each of which serves all representatives that are alike. If that takes many walks, the
    smaller network shows for most of the rest at once that the node flips.
    """
    circuit, walker = found.circuit, found.walker
    classes: dict[Behaviour, BCDDFunction] = {value_of(a): found.sure(a) for a in literals_of(node)}
    undecided = found.alone & ~classes[0] & ~classes[1]
    for walks in count():
        for atom in literals_of(node) if walks == tuning.WALKS_FOR_A_FATE else ():
            here = undecided & found.settled[atom]
            undecided &= ~found.reaching(found.settled[opposite(atom)], here)
        if (state := next(found.each(undecided), None)) is None:
            break
        walker.place(state)
        trap = Reduction.root(circuit, walker.enclosing_trap())
        if lemma := walker.walk(None, tuning.PATIENT_ROUNDS, visit=[opposite(state[node])]):
            undecided &= ~found.inside([*lemma.cube, state[node]])
            continue
        part, value = trap.residual(trap.upstream([node])), value_of(state[node])
        inside = tuple(part.atoms(circuit.space(state)))
        stays = behaves(part, inside, {part.names.index(circuit.names[node]): [value]}, workspace)
        if stays is None:
            raise Unproven
        # The network upstream of the node has one attractor, wherever else it occurs.
        alike = conjunction(list(map(found.sure, same_upstream(trap, [node]).cube)), found.guard)
        if stays:
            classes[value] |= undecided & alike
        undecided &= ~alike
    return classes | {OSCILLATING: found.alone & ~classes[0] & ~classes[1]}
