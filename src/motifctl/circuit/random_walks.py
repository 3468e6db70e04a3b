"""Hundreds of random walks at once, each in one bit, or *lane*, of Python's long integers.

A walk follows real transitions, so it proves that a state can be reached. The walks are seeded, so
results repeat. `walks.py` moves one state and records its path for a lemma. These walks record
nothing, and move the hundreds of candidates of a published model 8 to 27 times as fast.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from random import Random

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import State
from motifctl.runtime import tuning
from motifctl.runtime.budget import Budget


class RandomWalks:
    """Walkers in the state graph of a circuit. `_bits[L]` marks the lanes where literal L holds."""

    def __init__(self, circuit: Circuit, budget: Budget) -> None:
        operands, size = circuit.operands, circuit.size

        self.random = Random(0)
        self._budget = budget
        self._size = size
        self._programs = [
            (
                2 * node,
                [(2 * g, operands[g]) for g in circuit.gates_of([node])],
                operands[node][0],
            )
            for node in range(size)
        ]
        self._bits = [0] * (2 * len(operands))
        self._lanes = self._all = 0
        self._restless = bytearray(2 * size)

    def place(self, states: Sequence[State]) -> None:
        """Start walkers at `states`: the same number at each, and at least one."""
        copies = max(1, tuning.LANES // len(states))
        self._lanes = copies * len(states)
        self._all = (1 << self._lanes) - 1
        joined = "".join(["01"[atom & 1] for state in states for atom in state]) * copies
        for node in range(self._size):
            on = int(joined[node :: self._size], 2)
            self._bits[2 * node], self._bits[2 * node + 1] = on ^ self._all, on

    def merged(self, count: int, exits: Iterable[Sequence[int]]) -> list[State]:
        """Return states that serve as well as the `count` states that were placed, but fewer.

        A state that reached an exit lies in no attractor outside the exits, and is dropped. Any
        other is replaced by one that it reached, which lies in its attractor if it has one.
        """
        ends, escaped = self._rows(), self.escaped(exits)
        reached = [set(ends[i::count]) for i in range(count) if not any(escaped[i::count])]
        popularity = Counter(end for options in reached for end in options)
        chosen = {max(options, key=lambda end: (popularity[end], end)) for options in reached}
        return list(map(_state, sorted(chosen)))

    def _rows(self) -> list[str]:
        """Return for each walker its nodes' values as digits. Slicing text transposes quickly."""
        lanes = self._lanes
        joined = "".join([f"{on:0{lanes}b}" for on in self._bits[1 : 2 * self._size : 2]])
        return [joined[lane::lanes] for lane in range(lanes)]

    def wander(self, sweeps: int) -> None:
        """Update nodes at random. In some lanes some moves are slow, so that rare orders occur."""
        draw, lanes = self.random.getrandbits, self._lanes
        uneven = draw(lanes) | draw(lanes)
        strongly = draw(lanes)
        barred = [uneven & draw(lanes) & (draw(lanes) | strongly) for _ in range(2 * self._size)]
        for _ in range(sweeps):
            exception = draw(lanes) & draw(lanes) & draw(lanes)
            allowed = [~lanes_barred | exception for lanes_barred in barred]
            self._sweep(allowed, lazily=True)

    def settle(self, goal: Iterable[int], sweeps: int) -> None:
        """Update every node, but never away from the atoms of `goal`, until nothing moves."""
        allowed = [self._all] * (2 * self._size)
        for atom in goal:
            allowed[atom ^ 1] = 0
        for _ in range(sweeps):
            if not self._sweep(allowed, lazily=False):
                return

    def escaped(self, exits: Iterable[Sequence[int]]) -> list[bool]:
        """Return for each walker whether it is in a fixed point or in one of the spaces."""
        arrived = self._all ^ self._sweep([0] * (2 * self._size), lazily=False, wanted=True)
        return [lane == "1" for lane in f"{arrived | self._inside(exits):0{self._lanes}b}"]

    def _inside(self, spaces: Iterable[Sequence[int]]) -> int:
        arrived = 0
        for atoms in spaces:
            inside = self._all
            for atom in atoms:
                inside &= self._bits[atom]
            arrived |= inside
        return arrived

    def can_flip(self, node: int) -> bool:
        """Whether some walker has been in a state where `node` disagrees with its rule."""
        return bool(self._restless[2 * node])

    def _sweep(self, allowed: list[int], *, lazily: bool, wanted: bool = False) -> int:
        """Give each node one turn; a move to the atom A happens in the lanes `allowed[A]`.

        Return the lanes that moved, or with `wanted` those in which a node wanted to.
        """
        self._budget.spend(len(self._bits) // 2)
        bits, everywhere, restless = self._bits, self._all, self._restless
        draw, lanes = self.random.getrandbits, self._lanes
        self._programs.sort(key=lambda _: draw(30))  # three times as fast as shuffle
        moved = 0
        for off, gates, output in self._programs:
            for gate, operands in gates:
                true = everywhere
                for literal in operands:
                    true &= bits[literal]
                bits[gate] = true ^ everywhere
                bits[gate + 1] = true
            on = bits[off + 1]
            unstable = bits[output] ^ on
            if not unstable:
                continue
            flip = unstable & (on & allowed[off] | bits[off] & allowed[off + 1])
            if lazily:
                flip &= draw(lanes) | draw(lanes)
            moved |= unstable if wanted else flip
            restless[off] = 1
            bits[off + 1] = on ^ flip
            bits[off] ^= flip
        return moved


def _state(digits: str) -> State:
    return tuple([2 * node + (digit == "1") for node, digit in enumerate(digits)])
