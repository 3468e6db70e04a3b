"""What a synchronous run needs in order to end as it does.

Going back from the atoms that matter in its cycle, only those are kept that the rules need in the
step before. That gives a cube for each time, and every state of one cube steps into the next.
This stays true under each hold that has the held atoms which were needed, and contradicts no cube.

All times are traced at once: a set of them is an integer, with one byte for each.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from math import lcm
from operator import and_, or_

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Lemma
from motifctl.circuit.literals import Held, Nodes, Subspace
from motifctl.circuit.runs import Run, Values, atoms_of
from motifctl.runtime import tuning


class _Trace:
    """The times at which each literal is needed, in some `states` that follow each other.

    If they are a cycle, the last comes before the first. Only the values of `nodes` are used.
    """

    def __init__(
        self, circuit: Circuit, states: Sequence[Values], nodes: Nodes, held: Held, is_cycle: bool
    ) -> None:
        self.length = len(states)
        self.needed: set[int] = set()
        self.kept = defaultdict[int, int](int)
        self._circuit, self._held, self._is_cycle = circuit, held, is_cycle
        size, joined = circuit.size, b"".join(states)
        every = int.from_bytes(b"\1" * len(states))
        true = self.true = [0] * (2 * size)
        for node in nodes:
            true[2 * node + 1] = int.from_bytes(joined[node::size], "little")
            true[2 * node] = every ^ true[2 * node + 1]
        for operands, negated in zip(
            circuit.operands[size:], circuit.negated_operands[size:], strict=True
        ):
            true += (
                reduce(or_, map(true.__getitem__, negated), 0),
                reduce(and_, map(true.__getitem__, operands), every),
            )

    def keep(self, wanted: Iterable[tuple[int, int]]) -> None:
        """Keep some literals at some times, and all that they need."""
        circuit, true, kept = self._circuit, self.true, self.kept
        pending, choices = defaultdict[int, int](int), defaultdict[int, int](int)
        patience = tuning.STEPS_TO_TRACE
        for literal, times in wanted:
            pending[literal] |= times
        while pending or choices:
            if not pending:  # what is kept anyway by now may serve
                times = choices.pop(literal := next(iter(choices)))
                options = list(filter(true.__getitem__, circuit.negated_operands[literal >> 1]))
                if len(options) > 1:
                    options.sort(key=lambda one: (one not in kept, times & ~true[one]))
                for option in options:
                    if some := times & true[option]:
                        pending[option] |= some
                        times ^= some
                continue
            literal, times = pending.popitem()
            if times and (patience := patience - 1) < 0:
                times = true[literal]
            if not (times := times & ~kept[literal]):
                continue
            kept[literal] |= times
            if circuit.is_atom(literal):
                before = times >> 8 | (times & self._is_cycle) << 8 * (self.length - 1)
                if before & ~true[support := circuit.support(literal)]:
                    assert literal in self._held
                    self.needed.add(literal)
                elif before:
                    pending[support] |= before
            elif literal & 1:
                for operand in circuit.operands[literal >> 1]:
                    pending[operand] |= times
            else:
                choices[literal] |= times

    def atoms(self, time: int | None = None) -> list[int]:
        """Return the atoms that are kept at one time, or at any."""
        at = -1 if time is None else 1 << 8 * (time % self.length)
        first_gate = 2 * self._circuit.size
        return [one for one, times in self.kept.items() if one < first_gate and times & at]


class Reason:
    """Why the cycle of a run stays in `always`, and passes through some atoms and some cubes.

    Those are the atoms `sometimes`, and the cubes `at` some times after `run.last`.
    Of a run that was too long to keep, all that is known is the run itself.
    """

    def __init__(
        self,
        circuit: Circuit,
        run: Run,
        always: Subspace = (),
        sometimes: Subspace = (),
        at: Mapping[int, Subspace] | None = None,
    ) -> None:
        self._circuit, self._run = circuit, run
        self._traces: list[_Trace] = []
        self._is_traced = run.path is not None
        timed = [(atom, time) for time, cube in (at or {}).items() for atom in cube]
        for cycle in run.cycles:
            if not any(a >> 1 in cycle.nodes for a in (*always, *sometimes, *dict(timed))):
                continue
            if cycle.states is None:
                self._is_traced = False
                continue
            trace = _Trace(circuit, cycle.states, cycle.nodes, run.held, is_cycle=True)
            true = trace.true  # 0 for the atoms of other parts
            trace.keep(
                [(atom, true[atom]) for atom in always]
                + [(atom, true[atom] & -true[atom]) for atom in sometimes]
                + [(atom, true[atom] & 1 << 8 * (time % cycle.period)) for atom, time in timed]
            )
            self._traces.append(trace)

    def cubes(self) -> Iterator[list[int]]:
        """Yield the cubes of the cycle, from that of `run.last` on. Of many, only the first."""
        if not self._is_traced:
            yield list(atoms_of(self._run.last))
            return
        for time in range(min(lcm(*(one.length for one in self._traces)), tuning.MOST_CUBES)):
            yield [atom for trace in self._traces for atom in trace.atoms(time)]

    def lemma(self, *, from_cycle: bool = False) -> Lemma:
        """Return a cube around the run's first state, or its `last`. All its states end so."""
        run, traces = self._run, self._traces
        if not self._is_traced:
            others = frozenset(range(2 * self._circuit.size)) - run.held
            return Lemma(
                frozenset(atoms_of(run.last if from_cycle else run.first)), run.held, others
            )
        cube = next(self.cubes())
        if run.path and not from_cycle:
            states = [*run.path, run.last]
            path = _Trace(self._circuit, states, range(len(run.last)), run.held, is_cycle=False)
            path.keep((atom, 1 << 8 * run.tail) for atom in cube)
            traces, cube = [*traces, path], path.atoms(0)
        passed = {atom for trace in traces for atom in trace.atoms()}.difference(cube)
        needed = frozenset(atom for trace in traces for atom in trace.needed)
        return Lemma(frozenset(cube), needed, frozenset([atom ^ 1 for atom in passed]))
