"""Every attractor under synchronous updating, or every one that a start can reach.

The nodes below all feedback only follow the others, so the search leaves them out. What remains
falls into independent parts, and SAT finds the cycles of each, until no path ends elsewhere.
Cycles of the periods p and q run side by side in gcd(p, q) ways, each of the period lcm(p, q).
So the attractors are counted without being listed, and listed without following their states.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from math import gcd, lcm
from typing import NamedTuple

from motifctl.attractor_search.escapes import StartStates
from motifctl.attractor_search.patterns import Pattern
from motifctl.attractor_search.problem import Problem
from motifctl.attractor_search.synchronous.cycles import Runs, start_states
from motifctl.circuit.circuit import Circuit, compile_circuit
from motifctl.circuit.literals import NOTHING_HELD, Atoms
from motifctl.circuit.reduction import Reduction, diagram_root, enclosing_trap
from motifctl.circuit.runs import Stepper, Values, atoms_of
from motifctl.model.attractor import Attractor
from motifctl.model.graph import connected_parts
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Start
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget, OutOfBudget
from motifctl.runtime.listing import product
from motifctl.runtime.result import Stop
from motifctl.solvers.unrolling import Unrolling


class _Cycle(NamedTuple):
    """The cycle of a part, by one of its states."""

    state: Values
    period: int


class _Part:
    """The search in one circuit. No run that counts begins in one of the `gaps`.

    With `starts` None, runs may begin anywhere.
    """

    def __init__(
        self,
        circuit: Circuit,
        budget: Budget,
        starts: Iterable[StartStates] | None = None,
        gaps: Sequence[Atoms] = (),
    ) -> None:
        self.stepper = Stepper(circuit, budget)
        self.is_cut = False  # whether a cycle was too long to rule out, so that others may be left
        self._unrolling = Unrolling(circuit, (), budget, depth=1)
        self._starts, self._gaps = starts, gaps
        self._known: dict[Values, Atoms] = {}  # the states of the cycles so far
        self._long: set[Values] = set()  # and one of each that has too many
        self._unseen = 1 << circuit.size  # states that are on none of them

    def cycles(self) -> Iterator[_Cycle]:
        """Yield each cycle once."""
        if self._starts is None:
            yield from self._fixed_points()
        for starts in [StartStates(())] if self._starts is None else self._starts:
            yield from self._reached(starts)

    def _fixed_points(self) -> Iterator[_Cycle]:
        """These take only one step, and are then ruled out all at once."""
        with self._unrolling.paths((), NOTHING_HELD) as paths:
            paths.stay()
            while (state := paths.find()) is not None:
                paths.never_beginning_in(atoms_of(state))
                self._unseen -= 1
                yield _Cycle(state, 1)

    def _reached(self, starts: StartStates) -> Iterator[_Cycle]:
        unrolling, stepper = self._unrolling, self.stepper
        with unrolling.paths(starts.space, NOTHING_HELD) as paths:
            paths.begin(starts.ways(), self._gaps)
            paths.never_ending_in(self._known.values())
            paths.moving = range(stepper.circuit.size) if self._starts is None else None
            while self._unseen and not self.is_cut:
                if (first := paths.find()) is None:
                    return
                run = stepper.run(first)
                if run.last in self._known or (run.period == 1 and self._starts is None):
                    if not unrolling.deepen(run.tail + 1):
                        paths.never_beginning_in(atoms_of(first))
                    continue
                if run.period * len(first) <= tuning.MOST_CELLS_RULED_OUT:
                    states = islice(stepper.states(run.last), run.period)
                    self._known |= (new := {state: atoms_of(state) for state in states})
                    paths.never_ending_in(new.values())
                elif self._long and (len(run.cycles) > 1 or run.cycles[0].least in self._long):
                    self.is_cut = True
                    return
                else:
                    self._long.add(run.cycles[0].least)
                    paths.never_beginning_in(atoms_of(first))
                self._unseen -= run.period
                yield _Cycle(run.last, run.period)


class SynchronousAttractors:
    """The attractors of a network under a hold, which overwrites the start if there is one.

    Both methods raise `OutOfBudget` at their end if an attractor may have been missed.
    """

    def __init__(self, network: Network, start: Start | None, hold: Space, budget: Budget) -> None:
        self._budget = budget
        treated, start = network.hold(hold), start or Start({})
        space = start.space | treated.held
        if start == Start({}):
            self._trap = diagram_root(treated, budget)
        else:
            circuit = compile_circuit(treated, budget)
            around = enclosing_trap(circuit, circuit.atoms(space))
            self._trap = Reduction.root(circuit, around)
        trap = self._trap
        cycles = trap.feedback_components(trap.upstream(range(trap.circuit.size)))
        feedback = [signals[0] for signals in cycles]
        if start == Start({}):
            parts = connected_parts(trap.upstream(feedback), trap.regulators)
            self._parts = [_Part(trap.residual(part), budget) for part in parts]
            return
        # On the way from a start, the nodes that will be fixed may still tip the others.
        whole = Reduction.nothing_fixed(trap.circuit)
        core = whole.residual(whole.upstream(feedback))
        problem = Problem(core, Pattern(), network)
        starts = (first for _, first in start_states(problem, start, problem.held(hold), budget))
        self._parts = [_Part(core, budget, starts, problem.gaps)]

    def attractors(self) -> Iterator[Attractor]:
        """Yield each attractor."""
        for cycles in product([part.cycles() for part in self._parts]):
            period, shifts = 1, []
            for cycle in cycles:
                shifts.append(range(gcd(period, cycle.period)))
                period = lcm(period, cycle.period)
            for steps in product(list(map(iter, shifts))):
                state: Space = {}
                for part, cycle, shift in zip(self._parts, cycles, steps, strict=True):
                    values = part.stepper.after(shift, cycle.state)
                    state.update(zip(part.stepper.circuit.names, values, strict=True))
                yield self._runs.attractor(state)
        self._check_whole()

    def counts(self) -> Iterator[int]:
        """Yield ever higher counts, of which the last is the number of attractors."""
        before, least = Counter({1: 1}), 1  # the attractors of the earlier parts, by their periods
        for part in self._parts:
            after, total = Counter[int](), 0
            for cycle in part.cycles():
                for period, count in before.items():
                    after[lcm(period, cycle.period)] += (ways := count * gcd(period, cycle.period))
                    total += ways
                yield (least := max(least, total))
            before = after
        yield least
        self._check_whole()

    def _check_whole(self) -> None:
        if any(part.is_cut for part in self._parts):
            raise OutOfBudget(Stop.UNPROVEN)

    @cached_property
    def _runs(self) -> Runs:
        return Runs(self._trap, self._budget)
