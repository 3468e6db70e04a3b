"""Is there an attractor in which some nodes behave in a given way?

This one question lies under every proof of control: a hold works if the held network has no
attractor that misses the target. The cheapest means that settles it is used:

1. percolation of the hold;
2. a trap space that fixes the nodes as asked, found by SAT;
3. path lemmas, which rule out the oscillating attractors with the inputs left symbolic;
4. for a candidate that no walk can rule out, the exact search in the trap space around it.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from itertools import product

from motifctl.attractor_search.path_lemmas import LemmaNews, Lemmas
from motifctl.attractor_search.patterns import Evidence, Pattern
from motifctl.attractor_search.stabilized import stabilization
from motifctl.attractor_search.trap_finder import OpenSettings, TrapFinder
from motifctl.attractor_search.witnesses import OSCILLATING, Behaviour, Wanted, witnesses
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.flat import Flags, FlatCircuit
from motifctl.circuit.lemma import (
    CoreLemma,
    Goal,
    Lemma,
    PathLemma,
    TrapLemma,
    combined,
    nearest_goal,
    same_upstream,
)
from motifctl.circuit.literals import (
    NOTHING_HELD,
    Atoms,
    Held,
    State,
    Subspace,
    literal_of,
    literals_of,
    node_of,
    opposite,
    value_of,
)
from motifctl.circuit.reduction import Reduction
from motifctl.circuit.walks import Walker
from motifctl.runtime import tuning
from motifctl.runtime.budget import Stoppable
from motifctl.runtime.workspace import Unproven, Workspace, chain_searches


class Paused(Exception):
    """A proof was left between two candidates. Its lemmas are kept, so asking again resumes it."""


class AttractorFinder:
    """Finds attractors by pattern in one circuit. What it learns under one hold serves the next.

    `holdable` are the atoms that any later hold may have. `is_to_pause` may be replaced. It is
    asked after each candidate of a proof, with their number, and a yes raises `Paused`.
    """

    def __init__(self, circuit: Circuit, holdable: Collection[int], workspace: Workspace) -> None:
        self.circuit = circuit
        self.workspace = workspace
        self.is_to_pause: Callable[[int], bool] = lambda candidates: False
        self._paused: dict[tuple[Pattern, Held], tuple[int, int]] = {}  # candidates; those put off
        self._holdable = holdable
        self._stabilizations: dict[Pattern, list[Goal]] = {}
        self._flat = FlatCircuit(circuit)
        self._nodes: dict[Pattern, list[int]] = {}
        self._last: dict[Pattern, State] = {}  # near the attractor that was last found by walks
        self.proven: dict[Hashable, None] = {}  # reduced networks that need no proof again
        self._dear: dict[Pattern, deque[Evidence]] = defaultdict(  # what took an exact search
            lambda: deque(maxlen=tuning.RECENT_COUNTEREXAMPLES)
        )

    @cached_property
    def traps(self) -> TrapFinder:
        """The solver for trap spaces."""
        return TrapFinder(self.circuit, self._holdable, self.workspace.budget, self._flat)

    @cached_property
    def lemmas(self) -> Lemmas:
        """The lemmas so far. Under the topic of a pattern are those that rule it out."""
        return Lemmas(self.circuit, self._holdable, self.walker, self.workspace.budget)

    @cached_property
    def walker(self) -> Walker:
        """The walker, which each search places anew."""
        return Walker(self.circuit, self.workspace.budget, self._flat)

    def news(self) -> LemmaNews | None:
        """Return the `news` of the lemmas, unless no search has needed any so far."""
        return self.lemmas.news() if "lemmas" in vars(self) else None

    def nodes_of(self, patterns: Sequence[Pattern]) -> list[int]:
        """Return the nodes whose behaviour tells whether an attractor fits one of some patterns."""
        if any(pattern.steady is not None for pattern in patterns):
            return list(range(self.circuit.size))
        return sorted({node for pattern in patterns for node in pattern.nodes})

    def percolation(self, atoms: Subspace) -> Reduction:
        """Return the percolation of held atoms, together with those of a trap space."""
        return self._flat.percolation(atoms)

    def find(
        self,
        pattern: Pattern,
        held: Held = NOTHING_HELD,
        within: Subspace = (),
        among: OpenSettings | None = None,
    ) -> Evidence | None:
        """Return evidence of an attractor that fits, or None if it is proven that none does.

        Only the trap space `within` of the held network is searched, and only the settings
        `among` the open ones. Raises `Unproven` if neither could be shown.
        """
        self.workspace.budget.spend(30 + len(self.circuit.operands) // 8)
        space = self.percolation([*held, *within])
        if pattern.impossible_in(space):
            return None
        if pattern.steady is not None:
            return self._by_steadiness(pattern, held, within, among)
        upstream, key = self.reduced_network(space, pattern)
        if key in self.proven:
            return None
        if trap := self.traps.find(pattern.clauses(), held, within, among):
            return Evidence(trap)
        for known in self._dear[pattern] if among is None or not among.closed else ():
            goal = known.goal
            if goal.needed <= held and not (
                space.contradicts(goal.cube) or space.contradicts(goal.blockers)
            ):
                return known
        # A fixed point is a trap space, so what is left oscillates upstream of the pattern.
        if upstream and (evidence := self._oscillating(pattern, held, space, upstream, among)):
            return evidence
        self.note_proof(key, among)
        return None

    def reduced_network(self, space: Reduction, pattern: Pattern) -> tuple[bytes, Hashable]:
        """Return a flag for each free signal upstream of a pattern, and a key for `proven`.

        Only that reduced network matters to the pattern, and many holds leave the same.
        """
        nodes = self._nodes.get(pattern) or self._nodes.setdefault(pattern, pattern.nodes)
        upstream = self._flat.upstream(space, nodes)
        return upstream, (pattern, upstream + bytes([space.sure[literal_of(v, 1)] for v in nodes]))

    def note_proof(self, key: Hashable, among: OpenSettings | None) -> None:
        """Add a key to `proven`, if its proof was for all settings."""
        if among is None or not among.closed:
            if len(self.proven) * len(self.circuit.operands) > tuning.BYTES_OF_PROOFS:
                self.proven.clear()
            self.proven[key] = None

    def find_any(
        self, patterns: Iterable[Pattern], held: Held, within: Subspace, among: OpenSettings | None
    ) -> Evidence | None:
        """Like `find`. A pattern that cannot be decided does not keep the others from it."""
        is_in_doubt = False
        for pattern in patterns:
            try:
                if evidence := self.find(pattern, held, within, among):
                    return evidence
            except Unproven:
                is_in_doubt = True
        if is_in_doubt:
            raise Unproven
        return None

    def _by_steadiness(
        self, pattern: Pattern, held: Held, within: Subspace, among: OpenSettings | None
    ) -> Evidence | None:
        """An attractor is a fixed point exactly if no feedback node oscillates in it.

        That is because they meet every negative cycle, and an oscillation needs one (Richard 2010).
        """
        plain = pattern._replace(steady=None)
        cut = list(map(literals_of, self.lemmas.feedback))
        if pattern.steady:
            trap = self.traps.find([*plain.clauses(), *cut], held, within, among)
            return None if trap is None else Evidence(trap)
        cases = (Pattern(plain.always, (*plain.not_always, (off,), (on,))) for off, on in cut)
        return self.find_any(cases, held, within, among)

    def _oscillating(
        self,
        pattern: Pattern,
        held: Held,
        space: Reduction,
        upstream: bytes,
        among: OpenSettings | None,
    ) -> Evidence | None:
        """Go through the candidates in which a node that is `upstream` disagrees with its rule.

        The first few that walks do not settle soon are put off. They can take seconds, and
        mostly another candidate leads to evidence before.
        """
        if not self.lemmas.feedback:
            return None
        if (among is None or not among.closed) and (near := self._nearby(pattern, held, space)):
            return near
        moving = list(filter(upstream.__getitem__, self.lemmas.feedback))
        trap = frozenset(space.atoms)
        earlier, put_off = self._paused.pop((pattern, held), (0, 0))
        for most_put_off in tuning.CANDIDATES_PUT_OFF, 0:
            with self.candidates_left(among) as (topics, doubtful):
                candidates = self.lemmas.candidates_in_trap(
                    trap, [pattern, *topics], held, pattern.always, moving, earlier
                )
                for number, (state, fixed) in enumerate(candidates, 1):
                    is_patient = put_off >= most_put_off
                    found = self._by_walks(pattern, held, fixed, state, is_patient)
                    topic: object = pattern
                    if found is None:
                        around = self.enter_enclosing_trap()
                        found = self.walker.lemma(same_upstream(around, pattern.nodes))
                        topic = doubtful
                        if is_patient:
                            with suppress(Unproven):
                                found, topic = self._exactly(pattern, around) or found, pattern
                        else:
                            put_off += 1
                            self.lemmas.look_elsewhere()
                    if isinstance(found, Evidence):
                        return found
                    self.lemmas.learn(topic, found)
                    if self.is_to_pause(number):
                        self._paused[pattern, held] = earlier + number, put_off
                        raise Paused
                if not self.lemmas.count(doubtful):
                    return None
        raise Unproven

    def _exactly(self, pattern: Pattern, trap: Reduction) -> Evidence | None:
        if found := next(self.search_exactly(pattern, trap), None):
            self._dear[pattern].appendleft(found)
        return found

    @contextmanager
    def candidates_left(self, among: OpenSettings | None) -> Iterator[tuple[list[object], object]]:
        """Give the topics that keep one search for candidates to the open settings.

        The second value is one of them: the topic under which that search passes over the
        candidates that it could not decide.
        """
        lemmas, doubtful = self.lemmas, object()
        if among is not None:
            among.on_exit[1:] = [lemmas.forget]
            for cube in among.closed[lemmas.count(among) :]:
                lemmas.learn(among, Lemma(cube))
        try:
            yield [doubtful] if among is None else [doubtful, among], doubtful
        finally:
            lemmas.forget(doubtful)

    def search_exactly(self, pattern: Pattern, trap: Reduction) -> Iterator[Evidence]:
        """Yield evidence that covers every fitting attractor of a percolated trap space.

        This goes through the trap spaces inside it, so it is slow where inputs are free.
        Raises `Unproven` at the end if an attractor may have been missed.
        """
        return chain_searches(
            (
                Evidence(same_upstream(one.trap, wanted), one.state)
                for one in witnesses(trap, wanted, self.workspace)
            )
            for wanted in _behaviours(pattern)
        )

    def enter_enclosing_trap(self) -> Reduction:
        """Percolate the trap space around the walker, move the walker into it, and return it."""
        trap = self.percolation(self.walker.enclosing_trap())
        self.walker.follow(list(filter((2 * self.circuit.size).__gt__, trap.newly_fixed)))
        return trap

    def throughout(self, sure: Flags, reason: Lemma) -> Evidence:
        """Return evidence for what a reason shows of all attractors in a trap space."""
        support = self._flat.justify(sure, sorted(reason.cube))
        return Evidence(TrapLemma(support.cube, reason.needed | support.needed, reason.blockers))

    def _by_walks(
        self, pattern: Pattern, held: Held, fixed: Held, state: State, is_patient: bool
    ) -> Evidence | PathLemma | None:
        """Return a lemma that rules a candidate out, or evidence of an attractor that it reaches.

        If walks find neither, return None, with the walker still on its way from the candidate.
        The walks treat the `fixed` atoms as held, so their lemmas do not say what fixed them.
        """
        walker = self.walker
        walker.place(state, fixed)
        # An earlier walk has often ended in a goal that this one can reach as well.
        recent = [one for one in self.lemmas.recent(pattern) if one.needed <= fixed]
        nearest = nearest_goal(recent, state)
        if lemma := self._walk(pattern, tuning.QUICK_ROUNDS, nearest):
            return lemma
        trap, path = self.enter_enclosing_trap(), walker.path
        if evidence := self._all_fit(pattern, held, trap):
            return evidence
        way_out = self._unfit_trap(pattern, held, trap)
        walker.place(state, fixed)
        walker.follow(path)
        if is_patient and way_out is None and trap.fixes(pattern.always):
            return self._by_stabilization(pattern, held, trap)
        free = len(trap.free()) if is_patient else 0
        rounds = max(tuning.PATIENT_ROUNDS, free**2 // tuning.SQUARED_NODES_PER_ROUND)
        return self._walk(pattern, rounds, way_out.cube if way_out else ())

    def _by_stabilization(self, pattern: Pattern, held: Held, trap: Reduction) -> PathLemma | None:
        """Walk to a state from which a space of the pattern is never left, with no trap space."""
        walker, known = self.walker, self._stabilizations.setdefault(pattern, [])
        goals = [goal for goal in known if goal.applies(held) and not trap.contradicts(goal.cube)]

        def arrival() -> Lemma | None:
            return next((goal for goal in goals if walker.is_in(goal.cube)), None)

        if lemma := walker.walk(arrival, tuning.PATIENT_ROUNDS):
            return lemma
        trap = self.enter_enclosing_trap()
        for space in filter(walker.is_in, pattern.not_always):
            with Stoppable():
                if goal := stabilization(trap, walker.state, space, self.workspace.proof_budget()):
                    known.append(goal)
                    return walker.lemma(goal)
        return None

    def _walk(self, pattern: Pattern, rounds: int, toward: Subspace = ()) -> PathLemma | None:
        """Walk to a state that shows that the walk's start is in no attractor that fits."""
        walker, spaces = self.walker, pattern.not_always
        return walker.walk(
            (lambda: next(filter(None, map(walker.trap, spaces)), None)) if spaces else None,
            rounds,
            visit=set(map(opposite, pattern.always)),
            toward=toward,
            vital=spaces[0] if len(spaces) == 1 else (),
        )

    def _nearby(self, pattern: Pattern, held: Held, space: Reduction) -> Evidence | None:
        """Look where the last evidence was found. One hold is much like the one before it."""
        if (last := self._last.pop(pattern, None)) is None:
            return None
        self.walker.place(last, held)
        self.walker.follow(space.atoms)
        self.walker.walk(None, 1)
        trap = self.enter_enclosing_trap()
        return None if pattern.impossible_in(trap) else self._all_fit(pattern, held, trap)

    def _unfit_trap(self, pattern: Pattern, held: Held, trap: Reduction) -> TrapLemma | None:
        """Return a trap space inside another, in which no attractor fits."""
        found = (self.traps.find(one.clauses(), held, trap.atoms) for one in pattern.negation())
        return next(filter(None, found), None)

    def _all_fit(self, pattern: Pattern, held: Held, trap: Reduction) -> Evidence | None:
        """Try to prove by walks that every attractor in the walker's percolated trap space fits.

        Often the lemmas so far show that even of the larger trap space that is there without the
        hold. Such evidence refutes about twice as many holds, so it is tried first.
        """
        if not trap.fixes(pattern.always):
            return None
        walker, lemmas, state = self.walker, self.lemmas, self.walker.state
        is_hopeless = cache(lambda: self._unfit_trap(pattern, held, trap))

        def by_lemmas(space: Atoms, within: Subspace) -> CoreLemma | None:
            return lemmas.covering(Pattern(space), held, space, within)

        def by_walks(space: Atoms, within: Subspace) -> CoreLemma | None:
            for candidate in lemmas.candidates([Pattern(space)], held, [*space, *within]):
                if is_hopeless() or not (lemma := self._leaving(space, candidate, held)):
                    return None
                lemmas.learn(Pattern(space), lemma)
            return lemmas.reason(held, within)

        walker.place(state)
        evidence = self._fitting(pattern, walker.sure(), by_lemmas) if held else None
        if evidence := evidence or self._fitting(pattern, trap.sure, by_walks):
            self._last[pattern] = state
        return evidence

    def _fitting(
        self, pattern: Pattern, sure: Flags, leaves: Callable[[Atoms, Subspace], Lemma | None]
    ) -> Evidence | None:
        """Return evidence that all attractors fit in the trap space with these `sure` literals.

        `leaves(space, atoms of the trap space)` tries to prove that none stays in a space.
        """
        if not all(map(sure.__getitem__, pattern.always)):
            return None
        reasons, within = [Lemma(frozenset(pattern.always))], self._flat.atoms(sure)
        for space in pattern.not_always:
            against = [atom for atom in map(opposite, space) if sure[atom]]
            reason = Lemma(frozenset(against[:1])) if against else leaves(space, within)
            if reason is None:
                return None
            reasons.append(reason)
        return self.throughout(sure, combined(reasons))

    def _leaving(self, space: Atoms, state: State, held: Held) -> PathLemma | None:
        """Return the shortest lemma of a few walks that leave a space, unless the first fails."""
        found: list[PathLemma] = []
        while len(found) < tuning.WALKS_FOR_A_GOOD_LEMMA:
            self.walker.place(state, held)
            rounds = tuning.QUICK_ROUNDS if found else tuning.PATIENT_ROUNDS
            if (lemma := self._walk(Pattern(space), rounds)) is None:
                break
            found.append(lemma)
        return min(found, key=lambda one: len(one.cube) + len(one.blockers), default=None)


def _behaviours(pattern: Pattern) -> Iterator[Wanted]:
    """Yield the ways to fit a pattern, each as the behaviours that some nodes may have."""
    for leaving in product(*pattern.not_always):
        wanted: dict[int, set[Behaviour]] = {node_of(a): {value_of(a)} for a in pattern.always}
        for atom in leaving:
            others: set[Behaviour] = {value_of(opposite(atom)), OSCILLATING}
            wanted[node_of(atom)] = wanted.get(node_of(atom), others) & others
        if all(wanted.values()):
            yield wanted
