"""Runs under synchronous updating: each state has one successor, so each run ends in a cycle.

Independent parts of a network multiply their periods. So a run that does not close soon is
followed part by part, and its cycle is known by theirs. A very long part is followed without
keeping its states.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import islice
from math import inf, lcm
from operator import and_
from random import Random
from typing import Any, NamedTuple, TypeAlias

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import NOTHING_HELD, Held, Nodes, State, Subspace
from motifctl.circuit.reduction import Reduction, enclosing_trap
from motifctl.model.graph import connected_parts
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget

Values: TypeAlias = bytes
"""A state as one byte for each node. States compare as their lists of values do."""

_BYTES_AROUND_A_STATE = 130  # what Python adds to it, as the key of a dictionary
_LONGEST_CHAIN = 30  # of operands; Python's compiler recurses once for each


def values_of(atoms: Iterable[int], base: Values) -> Values:
    """Return the state `base`, overwritten by some atoms."""
    values = bytearray(base)
    for atom in atoms:
        values[atom >> 1] = atom & 1
    return bytes(values)


def atoms_of(values: Values) -> State:
    """Return a state as its atoms."""
    return tuple([2 * node + value for node, value in enumerate(values)])


class Cycle(NamedTuple):
    """The cycle of some `nodes`, which read no others. Other nodes mean nothing in its states.

    `moving` is 1 for each node that changes in it. It has no `states` if they are too many.
    """

    nodes: Nodes
    period: int
    least: Values
    moving: Values
    states: Sequence[Values] | None


@dataclass(frozen=True)
class Run:
    """The run from `first` under a hold. After `tail` steps it is in `last`, on its cycle.

    `path` has the states before that, unless they are too many. The `cycles` begin in `last`.
    They cover at least the nodes that were asked for, and share only nodes that do not move.
    """

    held: Held
    first: Values
    tail: int
    path: Sequence[Values] | None
    last: Values
    cycles: Sequence[Cycle]

    @property
    def period(self) -> int:
        """The number of states in the whole cycle."""
        return lcm(*(cycle.period for cycle in self.cycles))

    def cycle_of(self, node: int) -> Cycle:
        """Return the cycle that tells what a node does."""
        return next(cycle for cycle in self.cycles if node in cycle.nodes)

    def stays(self, atom: int) -> bool:
        """Whether every state of the cycle has an atom."""
        node = atom >> 1
        return self.last[node] == atom & 1 and not self.cycle_of(node).moving[node]


class Stepper:
    """Updates all nodes of one circuit at once.

    >>> from motifctl import from_rules
    >>> from motifctl.circuit.circuit import compile_circuit
    >>> circuit = compile_circuit(from_rules({"a": "!b", "b": "a", "c": "a | c"}), Budget())
    >>> run = Stepper(circuit, Budget()).run(bytes([0, 0, 0]))
    >>> run.tail, run.period, list(run.cycles[0].moving)
    (2, 4, [1, 1, 0])
    """

    def __init__(self, circuit: Circuit, budget: Budget) -> None:
        self.circuit = circuit
        self._budget = budget
        self._step = _compiled(circuit)
        self._random = Random(0)
        self._room = tuning.BYTES_OF_A_RUN // (circuit.size + _BYTES_AROUND_A_STATE)

    def states(self, first: Values, held: Subspace = ()) -> Iterator[Values]:
        """Yield a state, which must have the `held` atoms, and all that follow it, for ever."""
        state, step = first, self._step
        kept = [(atom >> 1, atom & 1) for atom in held]
        while True:
            for _ in range(tuning.STEPS_PER_CHECK):
                yield state
                following = step(1, *state)
                for node, value in kept:
                    following[node] = value
                state = bytes(following)
            self._budget.check()

    def after(self, steps: int, first: Values, held: Subspace = ()) -> Values:
        """Return the state so many steps after another."""
        return next(islice(self.states(first, held), steps, None))

    def promising(
        self, space: Subspace, held: Held, steps: int, always: Subspace, leaves: Sequence[Subspace]
    ) -> Values | None:
        """Make many runs from random states of a space at once, and return the end of the best.

        In the last quarter of its steps it is `always` in one subspace, and `leaves` some others.
        """
        every = (1 << tuning.RUNS_AT_ONCE) - 1
        values = [self._random.getrandbits(tuning.RUNS_AT_ONCE) for _ in range(self.circuit.size)]
        staying, left = every, [0] * len(leaves)

        def inside(atoms: Subspace) -> int:
            return reduce(and_, [values[a >> 1] ^ (0 if a & 1 else every) for a in atoms], every)

        for step in range(steps + 1):
            self._budget.check()
            values = self._step(every, *values) if step else values
            for atom in held if step else space:
                values[atom >> 1] = every * (atom & 1)
            if 4 * step >= 3 * steps:
                staying &= inside(always)
                left = [runs | every ^ inside(one) for runs, one in zip(left, leaves, strict=True)]
        best = reduce(and_, left, staying).bit_length() - 1
        return None if best < 0 else bytes([value >> best & 1 for value in values])

    def run(self, first: Values, held: Held = NOTHING_HELD, nodes: Nodes | None = None) -> Run:
        """Follow a state, which must have the `held` atoms, to the cycle of at least some nodes."""
        every = range(self.circuit.size)
        tail, period, seen = self._closing(first, held, min(tuning.SHORT_RUN, self._room))
        if period:
            cycle = _cycle(every, period, seen[tail:], seen[tail:])
            return Run(held, first, tail, seen[:tail], seen[tail], [cycle])
        trap = Reduction.root(self.circuit, enclosing_trap(self.circuit, atoms_of(seen[-1]), held))
        fixed, tail, last = trap.atoms, len(seen) - 1, seen[-1]
        while last != values_of(fixed, last):
            tail, last = tail + 1, self.after(1, last, held)
        free = trap.upstream(every if nodes is None else nodes)
        known = {atom >> 1 for atom in fixed}
        parts = [
            known.union(filter(every.__contains__, part))
            for part in connected_parts(free, trap.regulators) or [[]]
        ]
        # While one part is followed, the others stand still.
        holds = [[*held, *(2 * node for node in every if node not in part)] for part in parts]
        closings = [self._closing(values_of(one, last), one, inf)[:2] for one in holds]
        longest = max(steps for steps, _ in closings)
        tail, last, cycles = tail + longest, self.after(longest, last, held), []
        for part, hold, (_, period) in zip(parts, holds, closings, strict=True):
            states = islice(self.states(values_of(hold, last), hold), period)
            kept = list(states) if period <= self._room else None
            cycles.append(_cycle(part, period, kept or states, kept))
        path = list(islice(self.states(first, held), tail)) if tail <= self._room else None
        return Run(held, first, tail, path, last, cycles)

    def _closing(self, first: Values, held: Subspace, most: float) -> tuple[int, int, list[Values]]:
        """Return a time at which a run is on its cycle, the period, and the first states.

        The period is 0 if `most` states do not show it. Once there is no room for all states,
        only those at powers of two are kept (Brent 1980), so the time need not be the first one.
        """
        seen: dict[Values, int] = {}
        for time, state in enumerate(self.states(first, held)):
            if state in seen:
                return seen[state], time - seen[state], list(seen)
            if time > most:
                break
            if time <= self._room or not time & time - 1:
                seen[state] = time
        return 0, 0, list(seen)


def _cycle(
    nodes: Nodes, period: int, states: Iterable[Values], kept: Sequence[Values] | None
) -> Cycle:
    least = next(states := iter(states))
    first, changed = int.from_bytes(least), 0
    for state in states:
        least = min(least, state)
        changed |= first ^ int.from_bytes(state)
    return Cycle(nodes, period, least, changed.to_bytes(len(least)), kept)


def _compiled(circuit: Circuit) -> Callable[..., list[int]]:
    """Return a function from the values of the nodes to those of their rules.

    A value has a bit for each of any number of states. The first argument has all these bits on.
    It is written as Python, which runs far faster than a loop over the gates. Its source
    has only numbers from the circuit, and none of a model's names.
    """

    def conjunction(signal: int) -> str:
        terms = [f"s{x >> 1}" if x & 1 else f"(on ^ s{x >> 1})" for x in circuit.operands[signal]]
        while len(terms) > _LONGEST_CHAIN:
            terms = [*terms[_LONGEST_CHAIN:], f"({' & '.join(terms[:_LONGEST_CHAIN])})"]
        return " & ".join(terms) or "on"

    nodes = range(circuit.size)
    lines = [
        f"def step(on, {', '.join(f's{node}' for node in nodes)}):",
        *(f" s{gate} = {conjunction(gate)}" for gate in circuit.gates_of(nodes)),
        f" return [{', '.join(map(conjunction, nodes))}]",
    ]
    names: dict[str, Any] = {}
    exec("\n".join(lines), names)
    step: Callable[..., list[int]] = names["step"]
    return step
