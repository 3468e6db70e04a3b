"""Walks along real transitions, and the path lemmas that they teach.

A walk shows that one state can reach a goal. Going back along it shows why, and the reason
holds for a whole space of states and for many holds. Walks are seeded, so results repeat.
"""

from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import accumulate, chain, compress
from random import Random
from time import perf_counter
from typing import Any

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Goal, Lemma, PathLemma, TrapLemma, justify
from motifctl.circuit.literals import NOTHING_HELD, Atoms, Held, State, Subspace
from motifctl.circuit.walk_loops import PLAIN_LOOPS, WAITING, Arrays, compiled_loops
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget
from motifctl.runtime.processes import free_address_space

Arrival = Callable[[], Lemma | None]
"""Says whether the walker is in a goal, and if so gives the space that is enough to be there."""

_SLOW_SHARES = [bytes(byte < share for byte in range(256)) for share in (25, 75, 150)]


class Walker:
    """One state of a circuit under a hold, which moves by asynchronous updates.

    An update costs time only for the gates that it changes. `path` lists the atoms that were
    switched on since the walker was last placed.
    """

    def __init__(self, circuit: Circuit, budget: Budget) -> None:
        self.path: list[int] = []
        self._circuit = circuit
        self._budget = budget
        self._random = Random(0)
        self._held = NOTHING_HELD
        self._atoms = range(2 * circuit.size)
        self._arrays = self._viewed = _arrays_at_zero(circuit)
        self._zeros = _numbers(len(circuit.operands))
        self._loops = PLAIN_LOOPS
        self._seconds = (
            tuning.SECONDS_BEFORE_COMPILING if compiled_loops.cache_info().currsize else 0.0
        )

    @property
    def state(self) -> State:
        """Where the walker is."""
        return tuple(compress(self._atoms, self._arrays.true))

    def place(self, state: State, held: Held = NOTHING_HELD) -> None:
        """Begin a walk at a state, which must have the `held` atoms. Their nodes never move."""
        self._held, self.path = held, []
        _flag(self._arrays.held, held)
        self._run("place", self._give(state))

    def follow(self, path: Sequence[int]) -> None:
        """Make the updates of a path that is known to be possible from here."""
        true, last = self._arrays.true[:], {}
        for atom in path:
            if not true[atom]:
                true[atom], true[atom ^ 1], last[atom >> 1] = 1, 0, atom
                self.path.append(atom)
        self._run("place", self._give(list(last.values())))

    def is_in(self, space: Subspace) -> bool:
        """Whether the walker's state has all these atoms."""
        return all(map(self._arrays.true.__getitem__, space))

    def walk(
        self,
        arrival: Arrival,
        rounds: int,
        *,
        visit: Collection[int] = (),
        toward: Subspace = (),
        in_order: bool = True,
    ) -> PathLemma | None:
        """Walk on until a goal is reached, and return the path lemma; or give up after `rounds`.

        A state with one of the atoms `visit` is a goal, and so is one that `arrival` accepts.
        `toward` is a hint: a space in which a goal is likely to be found. With `in_order`, the
        first round gives the waiting nodes their turns in order, which finds short paths.
        """
        visiting, begin = self._arrays.visit, len(self.path)
        _flag(visiting, visit)
        for _ in self._stretches(rounds, sorted(visit), list(toward), in_order and not self.path):
            has_visited = len(self.path) > begin and visiting[self.path[-1]]
            if goal := Goal(frozenset(self.path[-1:])) if has_visited else arrival():
                return self.lemma(goal)
        return None

    def trap(self, atoms: Subspace) -> TrapLemma | None:
        """Return a trap space that contains the walker's state and fixes `atoms`, if one does."""
        if not self.is_in(atoms) or not self._keep_supported(atoms):
            return None
        return justify(self._circuit, atoms, self._arrays.sure.__getitem__, self._held)

    def enclosing_trap(self) -> Atoms:
        """Return the smallest trap space that contains the walker's state."""
        return tuple(compress(self._atoms, self.sure()))

    def sure(self) -> bytes:
        """Return a flag for each literal: whether it holds throughout the enclosing trap space."""
        self._keep_supported(())
        return bytes(self._arrays.sure)

    def lemma(self, goal: Lemma) -> PathLemma:
        """Return the path lemma of the walk so far, which has ended inside the cube of `goal`.

        Go back along the path with a cube that begins as the goal. A step that switched on an
        atom of the cube is needed: replace that atom by an implicant of its rule that was true
        before the step. Holding the node at its old value would block the step. All other
        steps can be left out.
        """
        path = array("q", self.path)
        self._prepare(goal.cube)
        if path:
            self._run("go_back", path)
        steps = [atom for atom in path if atom >= 0]
        return PathLemma(
            frozenset(compress(self._atoms, self._arrays.cube)),
            goal.needed,
            goal.blockers.union([atom ^ 1 for atom in steps]),
            tuple(steps),
            goal.cube,
        )

    def _stretches(
        self, rounds: int, visit: list[int], toward: list[int], in_order: bool
    ) -> Iterator[None]:
        """Move the walker, and pause now and then to look for a goal.

        Each round first makes only the updates that are planned to lead to the goal. Then all
        nodes move: in order, or else with a random part of the updates slow, so that rare orders
        occur and the next plan starts from elsewhere.
        """
        arrays, random, longest = self._arrays, self._random, 2 * self._circuit.size
        yield
        for turn in range(rounds):
            self._budget.check()
            wanted = toward or (visit and [random.choice(visit)])
            for attempt in range(tuning.PLANS_PER_ROUND if wanted else 0):
                before = len(self.path)
                self._plan(wanted, 1 + turn % 4 + attempt)
                yield from self._advance(longest, 100, pausing=False)
                if len(self.path) == before:
                    break
            if turn or not in_order:
                drawn = random.randbytes(len(self._atoms))
                arrays.slow[: len(drawn)] = drawn.translate(random.choice(_SLOW_SHARES))
                yield from self._advance(int(longest * random.random() ** 2), 90)
            else:
                yield from self._advance(longest, 0)
            if not arrays.numbers[WAITING]:
                return

    def _plan(self, wanted: Sequence[int], noise: int) -> None:
        """Make every update slow but those that would bring about the `wanted` atoms."""
        self._keep_supported(())
        self._arrays.slow[:] = b"\1" * len(self._arrays.slow)
        self._run("plan", self._give(wanted), noise)

    def _advance(self, steps: int, slowness: int, *, pausing: bool = True) -> Iterator[None]:
        """Make about `steps` updates, with a pause whenever their number has doubled."""
        made = 0
        while made < steps:
            done = self._run("advance", 1 + made if pausing else steps, slowness)
            if not done:
                return
            self.path += self._arrays.atoms[:done]
            made += done
            yield

    def _give(self, atoms: Sequence[int]) -> int:
        """Put atoms where the next loop looks for them, and return how many they are."""
        memoryview(self._arrays.atoms)[: len(atoms)] = memoryview(array("q", atoms))
        return len(atoms)

    def _keep_supported(self, vital: Iterable[int]) -> bool:
        self._prepare(vital)
        return bool(self._run("keep_supported"))

    def _prepare(self, cube: Iterable[int]) -> None:
        arrays = self._arrays
        arrays.sure[:], memoryview(arrays.counts)[:] = arrays.true, memoryview(self._zeros)
        _flag(arrays.cube, cube)

    def _run(self, loop: str, *arguments: Any) -> Any:
        """Run a loop of `walk_loops`; compiled, once this walker has spent long enough in them."""
        if self._seconds >= tuning.SECONDS_BEFORE_COMPILING:
            self._seconds = -float("inf")
            room = free_address_space()  # the compiler aborts the process if it has too little
            if room is None or room > tuning.ADDRESS_SPACE_TO_COMPILE:
                self._loops = compiled_loops()
                self._viewed = Arrays(*map(self._loops.view, self._arrays))
        begin, view = perf_counter(), self._loops.view
        viewed = [view(one) if isinstance(one, array) else one for one in arguments]
        result = getattr(self._loops, loop)(self._viewed, *viewed)
        self._seconds += perf_counter() - begin
        return result


def _arrays_at_zero(circuit: Circuit) -> Arrays:
    """Return the arrays of a circuit in the state in which every node is 0."""
    nodes, signals = circuit.size, len(circuit.operands)
    true, false = bytearray(b"\1\0" * nodes + b"\0\0" * (signals - nodes)), _numbers(signals)
    readers: list[list[int]] = [[] for _ in true]
    for signal in (*range(nodes, signals), *range(nodes)):
        for literal in circuit.operands[signal]:
            readers[literal].append(signal)
            false[signal] += not true[literal]
        if signal >= nodes:
            true[2 * signal + (not false[signal])] = 1
    operands_at, operands = _flat(circuit.operands)
    return Arrays(
        operands_at,
        operands,
        *_flat(readers),
        *_flat([circuit.gates_of([node]) for node in range(nodes)]),
        numbers=array("q", [nodes, 0, 1]),
        true=true,
        false=false,
        pending=bytearray(signals),
        waiting=_numbers(nodes),
        held=bytearray(len(true)),
        visit=bytearray(len(true)),
        slow=bytearray(len(true)),
        cube=bytearray(len(true)),
        sure=bytearray(len(true)),
        atoms=_numbers(3 * signals + len(operands)),
        stack=_numbers(signals),
        counts=_numbers(signals),
        choices=_numbers(signals),
    )


def _flat(lists: Sequence[Sequence[int]]) -> "tuple[array[int], array[int]]":
    """Return where each list begins, and all of them in one array."""
    return array("q", accumulate(map(len, lists), initial=0)), array("q", chain(*lists))


def _numbers(count: int) -> "array[int]":
    return array("q", bytes(8 * count))


def _flag(flags: bytearray, literals: Iterable[int]) -> None:
    """Set the flags of these literals, and clear all others."""
    flags[:] = bytes(len(flags))
    for literal in literals:
        flags[literal] = 1
