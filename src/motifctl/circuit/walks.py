"""Walks along real transitions, and the path lemmas that they teach.

A walk shows that one state can reach a goal. Going back along it shows why, and the reason
holds for a whole space of states and for many holds. Walks are seeded, so results repeat.
"""

from collections.abc import Callable, Collection, Container, Iterator, Sequence
from random import Random

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import Lemma, justify
from motifctl.circuit.literals import Atoms, State
from motifctl.runtime.budget import Budget

Arrival = Callable[[], Lemma | None]
"""Says whether the walker is in a goal, and if so gives the space that is enough to be there."""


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
        self._held: Collection[int] = ()
        self._gates: dict[int, list[int]] = {}
        # The nodes that may disagree with their rules, those that have waited longest first.
        self._waiting: dict[int, None] = {}
        # For each literal, whether it is true, and the signals that have it as an operand.
        # For each signal, how many of its operands are false.
        self._true = bytearray(2 * len(circuit.operands))
        self._readers: list[list[int]] = [[] for _ in self._true]
        self._false = [0] * len(circuit.operands)
        self._true[: 2 * circuit.size : 2] = b"\1" * circuit.size
        for signal in (*range(circuit.size, len(circuit.operands)), *range(circuit.size)):
            for literal in circuit.operands[signal]:
                self._readers[literal].append(signal)
                self._false[signal] += not self._true[literal]
            if signal >= circuit.size:
                self._true[2 * signal + (not self._false[signal])] = 1

    @property
    def state(self) -> State:
        """Where the walker is."""
        on = self._true[1 : 2 * self._circuit.size : 2]
        return tuple([2 * node + value for node, value in enumerate(on)])

    def place(self, state: State, held: Collection[int] = ()) -> None:
        """Begin a walk at a state, which must have the `held` atoms. Their nodes never move."""
        true = self._true
        self._switch([atom for atom in state if not true[atom]])
        self._held = frozenset(held)
        self._waiting = {
            node: None
            for node, (atom, false) in enumerate(zip(state, self._false, strict=False))
            if (atom & 1) == bool(false)
        }
        self.path = []

    def is_in(self, space: Collection[int]) -> bool:
        """Whether the walker's state has all these atoms."""
        return all(map(self._true.__getitem__, space))

    def walk(
        self,
        arrival: Arrival,
        rounds: int,
        *,
        visit: Container[int] = (),
        toward: Collection[int] = (),
        in_order: bool = True,
    ) -> Lemma | None:
        """Walk on until a goal is reached, and return the path lemma; or give up after `rounds`.

        A state with one of the atoms `visit` is a goal, and so is one that `arrival` accepts.
        `toward` is a hint: a space in which a goal is likely to be found. With `in_order`, the
        first round gives the waiting nodes their turns in order, which finds short paths.
        """
        for atom in self._sweeps(rounds, visit, toward, in_order and not self.path):
            goal = arrival() if atom is None else Lemma(frozenset([atom]))
            if goal is not None:
                return self.lemma(goal)
        return None

    def trap(self, atoms: Collection[int], *, unheld: bool = False) -> Lemma | None:
        """Return a trap space that contains the walker's state and fixes `atoms`, if one does.

        With `unheld` it must be a trap space without the help of the hold.
        """
        held = () if unheld else self._held
        if not self.is_in(atoms) or (lost := self._unsupported(held, frozenset(atoms))) is None:
            return None
        true = self._true
        return justify(self._circuit, atoms, lambda one: true[one] and one not in lost, held)

    def enclosing_trap(self, *, unheld: bool = False) -> Atoms:
        """Return the smallest trap space that contains the walker's state."""
        lost = self._unsupported(() if unheld else self._held, ()) or ()
        return tuple([atom for atom in self.state if atom not in lost])

    def lemma(self, goal: Lemma) -> Lemma:
        """Return the path lemma of the walk so far, which has ended inside the cube of `goal`.

        Go back along the path with a cube that begins as the goal. A step that switched on an
        atom of the cube is needed: replace that atom by an implicant of its rule that was true
        before the step. Holding the node at its old value would block the step. All other
        steps can be left out.
        """
        cube, blockers, steps = set(goal.cube), set(goal.blockers), []
        true = self._true[:]
        flips = [0] * self._circuit.size
        for atom in self.path:
            flips[atom >> 1] += 1
        for atom in reversed(self.path):
            true[atom], true[atom ^ 1] = 0, 1
            flips[atom >> 1] -= 1
            if atom in cube:
                cube.remove(atom)
                cube.update(self._implicant(atom, true, cube, flips))
                blockers.add(atom ^ 1)
                steps.append(atom)
        return Lemma(
            frozenset(cube),
            goal.needed,
            frozenset(blockers),
            (*reversed(steps), *goal.path),
            goal.goal or goal.cube,
        )

    def follow(self, path: Sequence[int]) -> None:
        """Make the updates of a path that is known to be possible from here."""
        for atom in path:
            if not self._true[atom]:
                self._switch([atom])
                self.path.append(atom)

    def _sweeps(
        self, rounds: int, visit: Container[int], toward: Collection[int], in_order: bool
    ) -> Iterator[int | None]:
        """Move the walker. Yield an atom of `visit` when it is met, and None now and then.

        A round that is not in order makes a random part of the updates slow, so that rare orders
        occur. Each round ends with a try to settle in `toward`.
        """
        size, away = self._circuit.size, {atom ^ 1 for atom in toward}
        yield None
        for turn in range(rounds):
            self._budget.check()
            phases: list[tuple[Container[int], float, int]] = [((), 0, 2 * size)]
            if turn or not in_order:
                draw, share = self._random.random, self._random.choice((0.1, 0.3, 0.6))
                slow = {atom for atom in range(2 * size) if draw() < share}
                phases = [(slow, 0.9, int(2 * size * draw() ** 2))]
            if away and self._waiting:
                phases.append((away, 1, 2 * size))
            for slow_atoms, slowness, length in phases:
                begin = looked = len(self.path)
                while self._waiting and len(self.path) < begin + length:
                    before = len(self.path)
                    if (atom := self._sweep(visit, slow_atoms, slowness)) is not None:
                        yield atom
                    if len(self.path) == before and slowness == 1:
                        break
                    if len(self.path) - looked > (looked - begin) // 4:
                        looked = len(self.path)
                        yield None
                yield None
                if not self._waiting:
                    return

    def _sweep(self, visit: Container[int], slow: Container[int], slowness: float) -> int | None:
        """Give each waiting node a turn. A move to a `slow` atom is put off with `slowness`."""
        true, false, held, draw = self._true, self._false, self._held, self._random.random
        order, self._waiting = list(self._waiting), {}
        if slowness:
            order.sort(key=lambda _: draw())
        for turn, node in enumerate(order):
            atom = 2 * node + (not false[node])
            if true[atom] or atom ^ 1 in held:
                continue
            if atom in slow and draw() < slowness:
                self._waiting[node] = None
                continue
            self._switch([atom])
            self.path.append(atom)
            if atom in visit:
                self._waiting.update(dict.fromkeys(order[turn + 1 :]))
                return atom
        return None

    def _switch(self, literals: list[int]) -> None:
        """Make false atoms true, and pass the change on through the gates. The list grows."""
        true, false, readers, size = self._true, self._false, self._readers, self._circuit.size
        waiting = self._waiting
        for literal in literals:
            true[literal], true[literal ^ 1] = 1, 0
            for signal in readers[literal]:
                false[signal] -= 1
                if not false[signal]:
                    if signal < size:
                        waiting[signal] = None
                    else:
                        literals.append(2 * signal + 1)
            for signal in readers[literal ^ 1]:
                false[signal] += 1
                if false[signal] == 1:
                    if signal < size:
                        waiting[signal] = None
                    else:
                        literals.append(2 * signal)

    def _unsupported(self, held: Collection[int], vital: Container[int]) -> set[int] | None:
        """Return the true literals that are not sure in the smallest trap space around the state.

        Return None as soon as one of them is `vital`. This is percolation run backwards: first
        the nodes that disagree with their rules are lost, and then all that depends on them.
        """
        true, false, readers = self._true, self._false, self._readers
        suspects = {*self._waiting, *(atom >> 1 for atom in self._held)}
        against = (2 * node + bool(false[node]) for node in suspects)
        found = [atom for atom in against if true[atom] and atom not in held]
        lost, lost_operands = set(found), dict[int, int]()
        for literal in found:
            if literal in vital:
                return None
            next_lost = [2 * signal + 1 for signal in readers[literal]]
            for signal in readers[literal ^ 1]:
                lost_operands[signal] = count = lost_operands.get(signal, 0) + 1
                if count == false[signal]:
                    next_lost.append(2 * signal)
            for other in next_lost:
                if true[other] and other not in lost and other not in held:
                    lost.add(other)
                    found.append(other)
        return lost

    def _implicant(self, atom: int, true: bytearray, cube: set[int], flips: list[int]) -> list[int]:
        """Return atoms among the `true` ones that make the rule of an atom's node agree with it.

        Atoms that are in the cube already cost nothing, and those that have been true since the
        start cost less than those that need further steps.
        """
        circuit, node, first_gate = self._circuit, atom >> 1, 2 * self._circuit.size
        if node not in self._gates:
            self._gates[node] = circuit.gates_of([node])
        reasons: dict[int, tuple[int, Sequence[int]]] = {}

        def price(literal: int) -> int:
            if literal >= first_gate:
                return reasons[literal][0]
            return 0 if literal in cube else 1 + 2 * flips[literal >> 1]

        for gate in self._gates[node]:
            operands = circuit.operands[gate]
            against = [literal ^ 1 for literal in operands if not true[literal]]
            true[2 * gate], true[2 * gate + 1] = bool(against), not against
            chosen = [min(against, key=price)] if against else operands
            reasons[2 * gate + (not against)] = sum(map(price, chosen)), chosen
        found = [circuit.support(atom)]
        for literal in found:
            if literal >= first_gate:
                found += reasons.pop(literal, (0, ()))[1]
        return [literal for literal in found if literal < first_gate]
