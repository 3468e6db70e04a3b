"""Finding the proofs that the checker follows: that a hold works, or that it fails.

Each hold is proven anew, by percolation and path lemmas as in `attractor_search/path_lemmas.py`.
Walks run in the compiled circuit. But the candidates come from the checker's own clauses, which
speak of the rules as written, so that what the SAT solver learns is a proof that it can follow.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeAlias

from motifctl.attractor_search.behaviours import AttractorFinder
from motifctl.attractor_search.patterns import Pattern
from motifctl.attractor_search.problem import Problem
from motifctl.attractor_search.retained import usual_atoms
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.feedback import feedback_nodes
from motifctl.circuit.lemma import Goal, PathLemma, TrapLemma, derivation, justify, nearest_goal
from motifctl.circuit.literals import (
    Held,
    State,
    literal_of,
    literals_of,
    node_of,
    opposite,
)
from motifctl.circuit.reduction import Reduction
from motifctl.control.certificates import checker
from motifctl.control.certificates.texts import WrittenRules, target_text
from motifctl.model.graph import reachable, strong_components
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.runtime import tuning
from motifctl.runtime.workspace import Unproven, Workspace
from motifctl.solvers.sat import Sat

Json: TypeAlias = dict[str, Any]


class Prover:
    """Proves that holds force a target, or that they do not. They may have the states of `holds`.

    Every proof that it returns has passed the checker. The checker's literals are signed numbers,
    and those of a circuit are called atoms here.
    """

    def __init__(
        self, rules: WrittenRules, target: Target, holds: Sequence[Space], workspace: Workspace
    ) -> None:
        self._workspace = workspace
        self._network = network = rules.network
        self._numbers, self._formulas = rules.numbers, rules.formulas
        self._target_nodes, self._target = target.nodes, target_text(target)
        # As a formula, the whole target becomes one readout node.
        whole, keys = Target({}, target.rule), {key for hold in holds for key in hold}
        self._problem = problem = Problem.of(network, whole, workspace.budget, keys)
        (self._met,) = problem.target.always
        holdable = {atom for hold in holds for atom in problem.atoms(hold)}
        self._finder = AttractorFinder(problem.circuit, sorted(holdable), workspace)
        self._literals = _literals(problem.circuit, self._numbers)
        self._traps: list[TrapLemma] = []  # outside the target
        self._known: dict[object, Json] = {}

    def works(self, hold: Space, *, quickly: bool = False) -> Json | None:
        """Return a proof that a hold works, or None. `quickly` tries percolation alone."""
        held = self._problem.held(hold)
        space = self._finder.percolation(held)
        if quickly and not space.sure[self._met]:
            return None
        with suppress(Unproven, checker.Refused):
            network, needed, rest = self._held_network(hold), [self._met], None
            if not space.sure[self._met]:
                needed, rest = self._attractors(network, space, works=True)
            proof = {"forced": self._listed(derivation(space, held, needed)), "attractors": rest}
            checker.check_works(network, proof)
            return proof
        return None

    def fails(self, hold: Space, *, quickly: bool = False) -> Json | None:
        """Return a proof that a hold fails, or None. `quickly` tries trap spaces alone."""
        with suppress(Unproven, checker.Refused):
            network = self._held_network(hold)
            proof = self._failure(network, self._problem.held(hold), quickly)
            checker.check_fails(network, proof)
            return proof
        return None

    def _failure(self, network: checker.Network, held: Held, quickly: bool) -> Json:
        """Show a trap space outside the target, or else an oscillation that leaves the target."""
        finder, circuit = self._finder, self._problem.circuit
        trap = next((one for one in self._traps if one.applies(held)), None)
        if trap is None and (trap := finder.traps.find([(opposite(self._met),)], held)):
            self._traps.append(trap)
        if trap is not None:
            return {"closed": [self._listed(sorted(trap.cube))], "attractors": None}
        if quickly or (evidence := finder.find(Pattern((), ((self._met,),)), held)) is None:
            raise Unproven
        space = finder.percolation([*held, *evidence.lemma.cube])

        def around(atoms: list[int]) -> list[int]:
            return self._listed(sorted(justify(circuit, atoms, space.sure.__getitem__, held).cube))

        if not evidence.state:
            needed, rest = self._attractors(network, space, works=False)
            return {"closed": [around(needed)], "attractors": rest}
        upstream = _Upstream(network, space, self._met, self._numbers, self._workspace)
        fixed = around(self._context(upstream, space))
        states = upstream.leaving(set(self._listed(evidence.state)))
        return {"closed": [[*fixed, *state] for state in states], "attractors": None}

    def _attractors(
        self, network: checker.Network, space: Reduction, *, works: bool
    ) -> tuple[list[int], Json]:
        """Return the atoms of a percolated trap space that matter, and the proof inside it."""
        if not space.free([node_of(self._met)]):
            raise Unproven
        upstream = _Upstream(network, space, self._met, self._numbers, self._workspace)
        key = works, upstream.key
        if key not in self._known:
            self._known[key] = upstream.proof(works=works)
        return self._context(upstream, space), self._known[key]

    def _context(self, upstream: "_Upstream", space: Reduction) -> list[int]:
        """Return the fixed atoms that the target and the rules of the free nodes read."""
        rules, read = self._network.rules, set(self._target_nodes)
        for name in {
            *upstream.circuit.names,
            *(self._network.nodes[at - 1] for at in upstream.graph),
        }:
            read.update(rules[name].regulators if name in rules else ())
        atoms = self._problem.circuit.atoms(dict.fromkeys(sorted(read), 0))
        return [one for atom in atoms for one in literals_of(node_of(atom)) if space.sure[one]]

    def _held_network(self, hold: Space) -> checker.Network:
        self._workspace.budget.check()
        rules = checker.held(self._formulas, self._numbers, frozenset(hold.items()))
        return checker.Network(rules, self._formula)

    @cached_property
    def _formula(self) -> checker.Formula:
        return checker.parse(self._target, self._numbers, ",|&")

    def _listed(self, atoms: Iterable[int]) -> list[int]:
        return list(filter(None, map(self._literals.__getitem__, atoms)))


class _Upstream:
    """The free nodes upstream of the target, in a percolated trap space.

    `graph` has, for each of them, the literals that favour it.
    """

    def __init__(
        self,
        network: checker.Network,
        space: Reduction,
        met: int,
        numbers: dict[str, int],
        workspace: Workspace,
    ) -> None:
        self._workspace = workspace
        self.circuit = space.residual(space.upstream([node_of(met)]))
        (self._met,) = self.circuit.atoms(space.circuit.space([met]))
        self._literals = _literals(self.circuit, numbers)
        trap = [numbers[n] if on else -numbers[n] for n, on in space.space.items() if n in numbers]
        self._network = network = checker.Network(network.rules, network.target, frozenset(trap))
        nodes = reachable(
            sorted(map(abs, checker.favouring(network.target))),
            lambda node: sorted(map(abs, checker.favouring(network.rule(node)))),
        )
        self.graph = {node: checker.favouring(network.rule(node)) for node in sorted(nodes)}
        self.key = self.circuit.key, network.target, tuple(map(network.rule, self.graph))

    @cached_property
    def _finder(self) -> AttractorFinder:
        return AttractorFinder(self.circuit, (), self._workspace)

    def proof(self, *, works: bool) -> Json:
        """Cover the candidates with paths, until the SAT solver shows that none is left."""
        budget, retained = self._workspace.budget, self._retained()
        blocks = self._blocks(retained)
        clauses = checker.open_candidates(self._network, retained, blocks, works)
        solver, paths = Sat(clauses, budget, with_proof=True), list[Json]()
        goals: dict[tuple[int, ...], None] = {}
        lemmas: list[PathLemma] = []
        while (model := solver.solve()) is not None:
            if len(paths) + len(goals) > tuning.LONGEST_CERTIFIED_PROOF:
                raise Unproven
            state = self._state(set(model))
            if (lemma := self._walk(state, lemmas, works)) is None:
                if not works:
                    raise Unproven
                lemma = self._into_attractor(state)
                goals |= dict.fromkeys(map(tuple, map(self._listed, self._reached())))
            lemmas.append(lemma)
            cube, steps = self._listed(sorted(lemma.cube)), self._listed(lemma.path)
            goals[tuple(self._listed(sorted(lemma.goal)) if steps else cube)] = None
            paths += [{"from": cube, "steps": steps}] if steps else []
            solver.add([-one for one in cube])
        return {
            "retained": retained,
            "blocks": blocks,
            "goals": list(map(list, goals)),
            "paths": paths,
            "clauses": solver.proof(),
        }

    def _retained(self) -> list[int]:
        """Return nodes that meet every negative cycle, each at its usual value in walks."""
        signed = {
            node: {literal_of(abs(one), one > 0) for one in causes}
            for node, causes in self.graph.items()
        }
        nodes = feedback_nodes(signed, self._workspace.budget, negative=True)
        if not nodes:
            return []
        every = range(self.circuit.size)
        usual = set(self._listed(usual_atoms(every, self.circuit, self._finder.walker)))
        return [node if node in usual else -node for node in nodes]

    def _blocks(self, retained: list[int]) -> list[list[int]]:
        """Return the components of the other nodes, upstream first, each signed to be monotone."""
        others = sorted(self.graph.keys() - set(map(abs, retained)))

        def signed(members: set[int]) -> list[int]:
            def causes(literal: int) -> list[int]:
                inside = sorted(one for one in self.graph[abs(literal)] if abs(one) in members)
                return inside if literal > 0 else [-one for one in inside]

            return reachable([min(members)], causes)

        regulators = {node: sorted(map(abs, self.graph[node])) for node in others}
        return [signed(set(members)) for members in strong_components(regulators)]

    def _walk(self, state: State, earlier: list[PathLemma], works: bool) -> PathLemma | None:
        """Walk into a trap space inside the target if the hold `works`, and else out of it."""
        walker, met = self._finder.walker, self._met
        walker.place(state)
        if not works:
            lemma = walker.walk(None, tuning.LAST_RESORT_ROUNDS, visit=[opposite(met)])
            return lemma and self._without_readout(lemma)
        nearest = nearest_goal(earlier[-tuning.RECENT_GOALS :], state)
        if lemma := walker.walk(lambda: walker.trap([met]), tuning.QUICK_ROUNDS, toward=nearest):
            return lemma
        if (goal := self._finder.traps.find([(met,)], within=walker.enclosing_trap())) is None:
            return None
        return walker.walk(lambda: walker.trap([met]), tuning.LAST_RESORT_ROUNDS, toward=goal.cube)

    def _without_readout(self, lemma: PathLemma) -> PathLemma:
        """Return the lemma with the cube in which its last step, that of the readout, is made."""
        end = {node_of(atom): atom for atom in (*lemma.cube, *lemma.path)}
        return PathLemma(lemma.cube, path=lemma.path, goal=frozenset(end.values()))

    def _into_attractor(self, state: State) -> PathLemma:
        """Walk for so long that the walker is most likely in an attractor."""
        walker = self._finder.walker
        walker.place(state)
        walker.walk(None, tuning.PATIENT_ROUNDS)
        return walker.lemma(Goal(frozenset(walker.state) - set(literals_of(node_of(self._met)))))

    def _reached(self) -> dict[State, list[State]]:
        """Return the few states that the walker can reach, each with those that lead to it.

        The readout stays at 1.
        """
        first = self._state(set(self._listed(self._finder.walker.state)))
        states, before = [first], {first: list[State]()}
        for state in states:
            self._workspace.budget.check()
            if len(states) > tuning.MOST_CERTIFIED_STATES:
                raise Unproven
            sure = Reduction.substitution(self.circuit, state).sure
            for node, atom in enumerate(state):
                if atom != self._met and not sure[self.circuit.support(atom)]:
                    after = (*state[:node], opposite(atom), *state[node + 1 :])
                    states += [] if after in before else [after]
                    before.setdefault(after, []).append(state)
        return before

    def leaving(self, true: set[int]) -> list[list[int]]:
        """Return all states that one state reaches, the nearest to missing the target first."""
        self._finder.walker.place(self._state(true))
        before, target = self._reached(), self._network.target
        order = [one for one in before if not checker.always(target, set(self._listed(one)))]
        seen = set(order)
        for state in order:
            order += [one for one in before[state] if one not in seen]
            seen.update(before[state])
        return list(map(self._listed, order))

    def _state(self, true: set[int]) -> State:
        """Return the state with these literals. Other nodes are 0, and the readout is 1."""
        ons = (literal_of(node, 1) for node in range(self.circuit.size))
        return tuple(
            [a if a == self._met or self._literals[a] in true else opposite(a) for a in ons]
        )

    def _listed(self, atoms: Iterable[int]) -> list[int]:
        return list(filter(None, map(self._literals.__getitem__, atoms)))


def _literals(circuit: Circuit, numbers: dict[str, int]) -> list[int]:
    """Return the checker's literal for each atom, or 0 for those of a readout or a switch."""
    return [sign * numbers.get(name, 0) for name in circuit.names for sign in (-1, 1)]
