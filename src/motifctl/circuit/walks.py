"""Walks along real transitions, and the path lemmas that they teach.

A walk shows that one state can reach a goal. Going back along it shows why, and the reason
holds for a whole space of states and for many holds. Walks are seeded, so results repeat.
"""

from array import array
from collections.abc import Callable, Collection, Sequence
from random import Random

from motifctl.circuit import walk_loops as loops
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.flat import FlatCircuit, flag, put
from motifctl.circuit.lemma import Goal, Lemma, PathLemma, TrapLemma
from motifctl.circuit.literals import NOTHING_HELD, Atoms, Held, State, Subspace
from motifctl.circuit.walk_loops import LENGTH, WAITING
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget

Arrival = Callable[[], Lemma | None]
"""Says whether the walker is in a goal, and if so gives the space that is enough to be there."""


class Walker:
    """One state of a circuit under a hold, which moves by asynchronous updates.

    An update costs time only for the gates that it changes.
    """

    def __init__(self, circuit: Circuit, budget: Budget, flat: FlatCircuit | None = None) -> None:
        self._circuit = circuit
        self._budget = budget
        self._random = Random(0)
        self._held = NOTHING_HELD
        self._flat = flat or FlatCircuit(circuit)
        self._arrays = self._flat.arrays
        self._run = self._flat.run
        self._zeros = array("i", bytes(4 * len(circuit.operands)))

    @property
    def state(self) -> State:
        """Where the walker is."""
        return self._flat.atoms(self._arrays.true)

    @property
    def path(self) -> Sequence[int]:
        """The atoms that were switched on since the walker was last placed."""
        path: Sequence[int] = self._flat.arrays.path[: self._arrays.numbers[LENGTH]]
        return path

    def place(self, state: State, held: Held = NOTHING_HELD) -> None:
        """Begin a walk at a state, which must have the `held` atoms. Their nodes never move."""
        if held is not self._held:
            self._held = held
            flag(self._arrays.held, held)
        self.follow(state)
        self._arrays.numbers[LENGTH] = 0

    def follow(self, path: Sequence[int]) -> None:
        """Make the updates of a path that is known to be possible from here."""
        self._flat.make_room(len(path))
        self._run(loops.FOLLOW, put(self._flat.arrays.steps, path))

    def is_in(self, space: Subspace) -> bool:
        """Whether the walker's state has all these atoms."""
        return all(map(self._arrays.true.__getitem__, space))

    def walk(
        self,
        arrival: Arrival | None,
        rounds: int,
        *,
        visit: Collection[int] = (),
        toward: Subspace = (),
        vital: Subspace = (),
        in_order: bool = True,
    ) -> PathLemma | None:
        """Walk on until a goal is reached, and return the path lemma; or give up after `rounds`.

        A state with one of the atoms `visit` is a goal, and so is one that `arrival` accepts. It
        is asked now and then, in states that lie in a trap space with all the atoms of `vital`.
        `toward` is a hint: a space in which a goal is likely to be found.

        Each round first makes only the updates that are planned to lead to the goal. Then all
        nodes move, with a random part of the updates slow, so that rare orders occur and the next
        plan starts from elsewhere. With `in_order`, a new walk's first round gives the waiting
        nodes their turns in order instead, which finds short paths.
        """
        if arrival and (goal := arrival()):
            return self.lemma(goal)
        arrays, numbers, random = self._arrays, self._arrays.numbers, self._random
        longest = 2 * self._circuit.size
        pauses = loops.NEVER if arrival is None else loops.IF_VITAL if vital else loops.ALWAYS
        flag(arrays.visit, visit)
        flag(arrays.vital, vital)
        for turn in range(rounds):
            self._budget.spend(60 + len(self._zeros) // 4)
            self._flat.make_room(3 * longest * (tuning.PLANS_PER_ROUND + 1))
            wanted = put(arrays.wanted, toward or (visit and [random.choice(sorted(visit))]))
            is_ordered = in_order and not turn and not numbers[LENGTH]
            steps, slowness = (longest, 0) if is_ordered else (longest * random.random() ** 2, 90)
            plans = tuning.PLANS_PER_ROUND if wanted else 0
            numbers[loops.WANTED :] = array(
                "i", [wanted, plans, 1 + turn % 4, 0, int(steps), slowness]
            )
            while (why := self._run(loops.WALK, pauses)) != loops.OVER:
                if why == loops.VISITED:
                    return self.lemma(Goal(frozenset(self.path[-1:])))
                if arrival and (goal := arrival()):
                    return self.lemma(goal)
            if not numbers[WAITING]:
                break
        return None

    def trap(self, atoms: Subspace) -> TrapLemma | None:
        """Return a trap space that contains the walker's state and fixes `atoms`, if one does."""
        if not self.is_in(atoms):
            return None
        kept = self._arrays.vital[:]
        flag(self._arrays.vital, atoms)
        is_supported = self._run(loops.KEEP_SUPPORTED, 1)
        self._arrays.vital[:] = kept
        return self._flat.justify(self._arrays.sure, atoms, self._held) if is_supported else None

    def enclosing_trap(self) -> Atoms:
        """Return the smallest trap space that contains the walker's state."""
        return self._flat.atoms(self.sure())

    def sure(self) -> bytes:
        """Return a flag for each literal: whether it holds throughout the enclosing trap space."""
        self._run(loops.KEEP_SUPPORTED)
        return bytes(self._arrays.sure)

    def lemma(self, goal: Lemma) -> PathLemma:
        """Return the path lemma of the walk so far, which has ended inside the cube of `goal`.

        Go back along the path with a cube that begins as the goal. A step that switched on an
        atom of the cube is needed: replace that atom by an implicant of its rule that was true
        before the step. Holding the node at its old value would block the step. All other
        steps can be left out, and so can those that only lead from the cube back into it.
        """
        self._arrays.counts[:] = self._zeros
        flag(self._arrays.cube, goal.cube)
        count = self._run(loops.GO_BACK)
        steps = self._flat.arrays.steps[:count][::-1]
        return PathLemma(
            frozenset(self._flat.atoms(self._arrays.cube)),
            goal.needed,
            goal.blockers.union([atom ^ 1 for atom in steps]),
            tuple(steps),
            goal.cube,
        )
