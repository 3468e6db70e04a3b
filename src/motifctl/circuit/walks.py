"""Walks along real transitions, and the path lemmas that they teach.

A walk shows that one state can reach a goal. Going back along it shows why, and the reason
holds for a whole space of states and for many holds. Walks are seeded, so results repeat.
"""

from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import compress
from random import Random

from motifctl.circuit import walk_loops as loops
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.flat import FlatCircuit, flag
from motifctl.circuit.lemma import Goal, Lemma, PathLemma, TrapLemma
from motifctl.circuit.literals import NOTHING_HELD, Atoms, Held, State, Subspace
from motifctl.circuit.walk_loops import WAITING
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget

Arrival = Callable[[], Lemma | None]
"""Says whether the walker is in a goal, and if so gives the space that is enough to be there."""

_SLOW_SHARES = [bytes(byte < share for byte in range(256)) for share in (25, 75, 150)]


class Walker:
    """One state of a circuit under a hold, which moves by asynchronous updates.

    An update costs time only for the gates that it changes. `path` lists the atoms that were
    switched on since the walker was last placed.
    """

    def __init__(self, circuit: Circuit, budget: Budget, flat: FlatCircuit | None = None) -> None:
        self.path: list[int] = []
        self._circuit = circuit
        self._budget = budget
        self._random = Random(0)
        self._held = NOTHING_HELD
        self._atoms = range(2 * circuit.size)
        self._flat = flat or FlatCircuit(circuit)
        self._arrays = self._flat.arrays
        self._run, self._give = self._flat.run, self._flat.give
        self._zeros = array("q", bytes(8 * len(circuit.operands)))

    @property
    def state(self) -> State:
        """Where the walker is."""
        return tuple(compress(self._atoms, self._arrays.true))

    def place(self, state: State, held: Held = NOTHING_HELD) -> None:
        """Begin a walk at a state, which must have the `held` atoms. Their nodes never move."""
        self._held, self.path = held, []
        flag(self._arrays.held, held)
        self._run(loops.PLACE, self._give(state))

    def follow(self, path: Sequence[int]) -> None:
        """Make the updates of a path that is known to be possible from here."""
        true, last = self._arrays.true[:], {}
        for atom in path:
            if not true[atom]:
                true[atom], true[atom ^ 1], last[atom >> 1] = 1, 0, atom
                self.path.append(atom)
        self._run(loops.PLACE, self._give(list(last.values())))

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
        flag(visiting, visit)
        for _ in self._stretches(rounds, sorted(visit), list(toward), in_order and not self.path):
            has_visited = len(self.path) > begin and visiting[self.path[-1]]
            if goal := Goal(frozenset(self.path[-1:])) if has_visited else arrival():
                return self.lemma(goal)
        return None

    def trap(self, atoms: Subspace) -> TrapLemma | None:
        """Return a trap space that contains the walker's state and fixes `atoms`, if one does."""
        if not self.is_in(atoms) or not self._keep_supported(atoms):
            return None
        self._run(loops.JUSTIFY, self._give(atoms))
        cube = frozenset(compress(self._atoms, self._arrays.cube))
        return TrapLemma(cube, cube.intersection(self._held))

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
        self._flat.give_path(self.path)
        self._prepare(goal.cube)
        self._run(loops.GO_BACK, len(self.path))
        steps = [atom for atom in self._flat.arrays.path[: len(self.path)] if atom >= 0]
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
            self._budget.spend(60 + len(self._zeros) // 4)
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
        self._run(loops.PLAN, self._give(wanted), noise)

    def _advance(self, steps: int, slowness: int, *, pausing: bool = True) -> Iterator[None]:
        """Make about `steps` updates, with a pause whenever their number has doubled."""
        made = 0
        while made < steps:
            done = self._run(loops.ADVANCE, 1 + made if pausing else steps, slowness)
            if not done:
                return
            self.path += self._arrays.atoms[:done]
            made += done
            yield

    def _keep_supported(self, vital: Iterable[int]) -> bool:
        self._prepare(vital)
        return bool(self._run(loops.KEEP_SUPPORTED))

    def _prepare(self, cube: Iterable[int]) -> None:
        arrays = self._arrays
        arrays.sure[:], arrays.counts[:] = arrays.true, self._zeros
        flag(arrays.cube, cube)
