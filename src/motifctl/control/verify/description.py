"""A counterexample as a person reads it: an attractor of the whole network, and a way there."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from motifctl.attractor_search.enumeration import attractor_after
from motifctl.attractor_search.escapes import Escape, overwritten
from motifctl.attractor_search.phenotypes import named
from motifctl.attractor_search.synchronous.cycles import Runs, states_of
from motifctl.circuit.reduction import diagram_root
from motifctl.control.question import Question
from motifctl.control.verify.outcomes import Counterexample
from motifctl.control.verify.verifier import Verifier
from motifctl.formats.parsing.expression import format_rule
from motifctl.model.attractor import Attractor
from motifctl.model.extended import completed
from motifctl.model.network import Network
from motifctl.model.space import Space, lies_within
from motifctl.model.target import Start
from motifctl.model.unknown import HIDDEN
from motifctl.motifs.trap_spaces import find_traps
from motifctl.runtime.workspace import Unproven


def described(
    question: Question, verifier: Verifier, found: Counterexample
) -> Iterator[dict[str, Any]]:
    """Yield the fields of a `Verdict` that describe a counterexample. May raise `Unproven`."""
    if unknown := question.network.unknown:
        assert found.lemma is not None
        named = verifier.problem.circuit.space(found.lemma.cube)
        hidden = {name: on for name, on in named.items() if name.startswith(HIDDEN)}
        network = completed(question.network, verifier.every_setting.within(hidden).pick())
        yield {"rules": {node: format_rule(network.rules[node]) for node in unknown}}
        question = replace(question, network=network)
        verifier = Verifier.of(question, verifier.finder.workspace, holds=())
        again = verifier.verify(verifier.problem.held(question.hold), found.duration)
        if not isinstance(again, Counterexample):
            raise Unproven
        found = again
    yield from Description(question, verifier).fields(found)


class Description:
    """Follows counterexamples to a question's hold beyond the circuit, which is only a part."""

    def __init__(self, question: Question, verifier: Verifier) -> None:
        self._question = question
        self._verifier = verifier
        self._problem = verifier.problem
        self._workspace = verifier.finder.workspace
        self._treated = question.network.hold(question.hold)

    def fields(self, found: Counterexample) -> Iterator[dict[str, Any]]:
        """Yield the fields of a `Verdict` that describe a counterexample. May raise `Unproven`."""
        yield {"refutes": found.duration}
        if self._question.criterion.semantics != "asynchronous":
            yield self._trap_space(found)
            return
        problem, network, hold = self._problem, self._question.network, self._question.hold
        state, escape = dict.fromkeys(network.nodes, 0), found.escape
        if escape is not None:
            start = self._question.criterion.start or Start({})
            before = problem.space(escape.before).items() - network.held.items()
            fixed = {
                **(start.attractor.state if start.attractor else start.around(dict(before))),
                **network.held,
                **hold,
            }
            state |= {node: fixed[node] for node in state.keys() & fixed}
            state |= problem.space(escape.first)
        elif found.evidence is not None:
            state |= problem.space(found.evidence.goal.cube)
        if self._verifier.synchronous:
            yield from self._run(found, state)
            return
        if found.duration == "temporary":
            settled, held = self._attractor(self._treated, state, escape), problem.held(hold)
            if not settled.proven:
                raise Unproven
            inside = overwritten(problem.state(settled.state), held)
            still = overwritten([*problem.atoms(settled.fixed), *problem.switches_off], held)
            if (escape := self._verifier.released.escape(inside, still, held)) is None:
                raise Unproven
            state = settled.state | problem.space(escape.first)
        if escape is not None:
            yield {"origin": state, "path": self._updates(state, escape)}
        last = self._treated if found.duration == "permanent" else network
        attractor = self._attractor(last, state, escape)
        yield {"counterexample": attractor}
        if not attractor.proven:
            raise Unproven

    def _run(self, found: Counterexample, state: Space) -> Iterator[dict[str, Any]]:
        """Follow a synchronous run. Its first state says all about its way."""
        network, test, budget = (
            self._question.network,
            self._verifier.synchronous,
            self._workspace.budget,
        )
        assert test is not None
        start = self._question.criterion.start
        if found.escape is not None and start is not None and start.attractor is not None:
            before, states = (
                self._problem.space(found.escape.before),
                states_of(start.attractor, network, budget),
            )
            state = next(one for one in states if lies_within(one, before))
            state = state | {node: on for node, on in self._question.hold.items() if node in state}
        if found.duration == "temporary":
            settled = Runs.of(self._treated, budget).attractor(state)
            state = next(filter(test.goes_wrong, states_of(settled, self._treated, budget)))
        if found.escape is not None:
            yield {"origin": state}
        last = self._treated if found.duration == "permanent" else network
        yield {
            "counterexample": named(Runs.of(last, budget).attractor(state), last, self._workspace)
        }

    def _trap_space(self, found: Counterexample) -> dict[str, Any]:
        if found.evidence is None:
            return {"notes": ("The held network has no fixed point.",)}
        within, budget = self._problem.space(found.evidence.lemma.cube), self._workspace.budget
        if self._question.criterion.semantics == "trap-spaces":
            return {"trap_space": next(find_traps(self._treated, "minimal", within, budget))}
        point = next(find_traps(self._treated, "fixed", within, budget))
        return {"counterexample": self._attractor(self._treated, point, None)}

    def _updates(self, state: Space, escape: Escape | None) -> list[Space]:
        """Return the updates of an escape from a state, leaving out those that change nothing."""
        state, updates = dict(state), []
        for atom in escape.lemma.path if escape else ():
            if not lies_within(state, update := self._problem.space([atom])):
                updates.append(update)
                state |= update
        return updates

    def _attractor(self, network: Network, state: Space, escape: Escape | None) -> Attractor:
        """Return an attractor that can be reached once an escape has been followed from a state."""
        state = state | {k: v for one in self._updates(state, escape) for k, v in one.items()}
        root = diagram_root(network, self._workspace.budget)
        return named(attractor_after(root, state, self._workspace), network, self._workspace)
