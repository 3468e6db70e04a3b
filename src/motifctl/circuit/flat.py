"""A circuit as flat arrays, on which the loops of `walk_loops.py` run."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate, chain, compress
from math import inf
from time import perf_counter
from typing import Any, TypeAlias, TypeVar

from motifctl.circuit import walk_loops as loops
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.lemma import TrapLemma
from motifctl.circuit.literals import Atoms, Nodes, Subspace
from motifctl.circuit.reduction import Reduction
from motifctl.circuit.walk_loops import Arrays
from motifctl.runtime import tuning
from motifctl.runtime.processes import free_address_space

T = TypeVar("T")

Flags: TypeAlias = bytes | bytearray
"""A byte for each literal, which is 1 if the literal is among those that are meant."""

_LOWEST_BIT = b"\0\1" * 128


class FlatCircuit:
    """Runs loops on the `arrays` of a circuit: as machine code, once plain ones have taken long.

    That switch is the one thing here that goes by the clock. It changes no result.
    """

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._compiled: Callable[[int, int], int] | None = None
        self._seconds = 0.0
        self._atoms = list(range(2 * circuit.size))

    @cached_property
    def arrays(self) -> Arrays:
        """The arrays, which at first hold the state in which every node is 0."""
        return _arrays_at_zero(self._circuit)

    def run(self, loop: int, argument: int = 0) -> int:
        """Run the loop with this number."""
        if self._compiled is not None:
            return self._compiled(loop, argument)
        return self._timed(loops.run, self.arrays, loop, argument)

    def make_room(self, steps: int) -> None:
        """See to it that the path can grow by so many steps. That may replace `arrays`."""
        arrays = self.arrays
        if (length := arrays.numbers[loops.LENGTH] + steps) > len(arrays.path):
            self.arrays = arrays._replace(path=arrays.path + _numbers(length))
            self.arrays = self.arrays._replace(steps=_numbers(len(self.arrays.path)))
            self._compiled = self._compiled and loops.COMPILED.bound(self.arrays)

    def percolation(self, atoms: Subspace) -> Reduction:
        """Return what `Reduction.root` does, but sooner if it is asked for often."""
        circuit = self._circuit
        if self._compiled is None:  # this needs no arrays, which many questions thus never make
            return self._timed(Reduction.root, circuit, atoms)
        count = self._compiled(
            loops.PERCOLATE, put(self.arrays.atoms, [*atoms, *circuit.constants])
        )
        space = Reduction(circuit, self.arrays.sure[:], self.arrays.missing[:])
        space.newly_fixed = self.arrays.atoms[:count]
        return space

    def upstream(self, space: Reduction, nodes: Nodes) -> bytes:
        """Return a flag for each signal of `space.upstream(nodes)`, or nothing if there is none."""
        if not space.free(nodes):
            return b""
        self.arrays.sure[:] = space.sure
        flag(self.arrays.cube, ())
        self.run(loops.UPSTREAM, put(self.arrays.atoms, nodes))
        return bytes(self.arrays.cube[: len(self._circuit.operands)])

    def atoms(self, flags: Flags) -> Atoms:
        """Return the atoms whose flags are set."""
        return tuple(compress(self._atoms, flags))

    def substitution(self, atoms: Flags) -> Flags:
        """Return the flags of the literals that are sure in a space, given those of its atoms."""
        self.arrays.sure[: len(self._atoms)] = atoms
        self.run(loops.SUBSTITUTE)
        return bytes(self.arrays.sure)

    def justify(self, sure: Flags, atoms: Subspace, held: Subspace = ()) -> TrapLemma:
        """Return what `lemma.justify` does, for the trap space with these `sure` literals."""
        arrays = self.arrays
        arrays.sure[:] = sure
        flag(arrays.cube, held, 2)
        count = self.run(loops.JUSTIFY, put(arrays.atoms, dict.fromkeys(atoms)))
        used = arrays.cube[: len(self._atoms)].translate(_LOWEST_BIT)
        return TrapLemma(frozenset(compress(self._atoms, used)), frozenset(arrays.steps[:count]))

    def _timed(self, work: Callable[..., T], *arguments: Any) -> T:
        code, begin = loops.COMPILED, perf_counter()
        result = work(*arguments)
        self._seconds += perf_counter() - begin
        if code.is_loaded:  # then only the arrays are left to pay for
            is_due = "arrays" in vars(self) or self._seconds > tuning.SECONDS_BEFORE_LOADING / 10
        elif is_due := self._seconds >= tuning.SECONDS_BEFORE_LOADING:
            is_due = code.is_at_hand or self._seconds >= tuning.SECONDS_BEFORE_COMPILING
        if is_due and (free_address_space() or inf) > tuning.ADDRESS_SPACE_TO_COMPILE:
            self._compiled = code.bound(self.arrays)
        return result


def flag(flags: bytearray, literals: Iterable[int], value: int = 1) -> None:
    """Set the flags of these literals, and clear all others."""
    flags[:] = bytes(len(flags))
    for literal in literals:
        flags[literal] = value


def put(numbers: "array[int]", given: Iterable[int]) -> int:
    """Write some numbers at the beginning of an array, and return how many they are."""
    given = array("i", given)
    numbers[: len(given)] = given
    return len(given)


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
        numbers=array("i", [nodes, signals, 0, 1, *[0] * 7]),
        true=true,
        false=false,
        pending=bytearray(signals),
        waiting=_numbers(nodes),
        held=bytearray(len(true)),
        visit=bytearray(len(true)),
        vital=bytearray(len(true)),
        slow=bytearray(len(true)),
        cube=bytearray(len(true)),
        sure=bytearray(len(true)),
        atoms=_numbers(3 * signals + len(operands)),
        stack=_numbers(signals),
        counts=_numbers(signals),
        choices=_numbers(signals),
        missing=_numbers(len(true)),
        wanted=_numbers(2 * nodes),
        path=_numbers(2 * nodes),
        steps=_numbers(2 * nodes),
    )


def _flat(lists: Sequence[Sequence[int]]) -> "tuple[array[int], array[int]]":
    """Return where each list begins, and all of them in one array."""
    return array("i", accumulate(map(len, lists), initial=0)), array("i", chain(*lists))


def _numbers(count: int) -> "array[int]":
    return array("i", bytes(4 * count))
