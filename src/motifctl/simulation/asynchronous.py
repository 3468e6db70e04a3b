"""General asynchronous updating: at each step one node, chosen uniformly, takes its rule's value.

Only a node that disagrees with its rule can change. So a run flips one of those, and skips
the idle steps before it by a geometric draw: the same process, at the cost of its changes.
Each gate counts its unmet inputs, so a flip costs only the gates that it alters.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifctl.runtime.budget import Budget
from motifctl.simulation.compiled import inlined, kernel, random_bits, stream, uniform
from motifctl.simulation.experiment import ON_ABOVE, Experiment
from motifctl.simulation.gates import Gates, wire_up
from motifctl.simulation.sampling import Sums
from motifctl.simulation.starts import Starts

_CHUNK_VALUES = 2**17
_NO_AIM = 2


class _Plan(NamedTuple):
    """A run is a series of legs. Nodes are `held` during the first `held_legs` of them."""

    legs: NDArray[np.int64]  # the steps of each
    held_legs: int
    held: NDArray[np.uint8]
    aim: NDArray[np.uint8]  # each node's value in the target, or _NO_AIM
    watched: NDArray[np.uint32]  # the nodes to add up after each leg; if any, no run ends early
    pace: NDArray[np.float64]  # by the number of unstable nodes: 1 / log P(a step is idle)
    key: np.uint64
    halt: NDArray[np.uint8]


class _Walk(NamedTuple):
    """The state of one run."""

    value: NDArray[np.uint8]  # of each signal
    unmet: NDArray[np.int32]  # of each gate: the inputs that are not as it needs them
    unstable: NDArray[np.uint32]  # the nodes that disagree with their rule, unless frozen
    place: NDArray[np.int32]  # of each node in `unstable`, or -1
    frozen: NDArray[np.uint8]
    # Scratch space for `_flip` and `_is_decided`.
    queue: NDArray[np.uint32]
    queued: NDArray[np.uint8]
    unsure: NDArray[np.uint8]
    sure_unmet: NDArray[np.int32]


class _Walker:
    """Makes asynchronous runs that stop at each of `times`, and again after a release."""

    smallest_chunk = 1

    def __init__(
        self,
        experiment: Experiment,
        times: Sequence[int],
        target: Mapping[str, int],
        watched: Sequence[str],
        budget: Budget,
    ) -> None:
        scope = experiment.scope([*target, *watched])
        nodes = scope.nodes
        legs = np.diff(times, prepend=0).tolist()
        # Nodes outside the scope still use up steps.
        idle = 1 - np.arange(len(nodes) + 1) / len(experiment.network.nodes)
        with np.errstate(divide="ignore"):
            pace = 1 / np.log(idle)
        self.largest_chunk = 1 + _CHUNK_VALUES // (1 + len(nodes))
        self._gates = wire_up(scope, budget)
        self._starts = Starts(experiment, nodes)
        self._plan = _Plan(
            legs=np.array(legs * (1 + experiment.release), np.int64),
            held_legs=len(legs),
            held=np.array([node in experiment.hold for node in nodes], np.uint8),
            aim=np.array([target.get(node, _NO_AIM) for node in nodes], np.uint8),
            watched=np.array([scope.index[node] for node in watched], np.uint32),
            pace=pace,
            key=stream(experiment.seed, "updates"),
            halt=np.zeros(1, np.uint8),
        )

    def halt(self) -> None:
        self._plan.halt[0] = 1

    def _walk(self, runs: range) -> tuple[Sums, Sums]:
        """Return the runs' tally, and how often each watched node is on after each leg."""
        plan, signals = self._plan, len(self._gates.first) - 1
        walk = _Walk(
            value=np.zeros(signals, np.uint8),
            unmet=np.zeros(signals, np.int32),
            unstable=np.zeros(len(plan.aim), np.uint32),
            place=np.zeros(len(plan.aim), np.int32),
            frozen=np.zeros(len(plan.aim), np.uint8),
            queue=np.zeros(2 ** signals.bit_length(), np.uint32),
            queued=np.zeros(signals, np.uint8),
            unsure=np.zeros(signals, np.uint8),
            sure_unmet=np.zeros(signals, np.int32),
        )
        tally = np.zeros(4, np.int64)
        on = np.zeros((len(plan.legs), len(plan.watched)), np.int64)
        starts = (self._starts.draw(runs) > ON_ABOVE).view(np.uint8)
        _run(self._gates, plan, walk, runs.start, starts, tally, on)
        return tally, on


class AsynchronousFates(_Walker):
    """A sampler of where runs are after `steps`. Its sums are one row: a `Tally`."""

    def __init__(
        self, experiment: Experiment, target: Mapping[str, int], steps: int, budget: Budget
    ) -> None:
        super().__init__(experiment, [steps], target, (), budget)

    def __call__(self, runs: range) -> Sums:
        return self._walk(runs)[0][np.newaxis]


class AsynchronousCourse(_Walker):
    """A sampler of how often `nodes` (columns) are on at `times` (rows)."""

    def __init__(
        self, experiment: Experiment, nodes: Sequence[str], times: Sequence[int], budget: Budget
    ) -> None:
        super().__init__(experiment, times, {}, nodes, budget)

    def __call__(self, runs: range) -> Sums:
        return self._walk(runs)[1]


@kernel
def _run(
    gates: Gates,
    plan: _Plan,
    walk: _Walk,
    first: int,
    starts: NDArray[np.uint8],
    tally: Sums,
    on: Sums,
) -> None:
    """Make one run from each start. A run ends once it can neither enter nor leave the target."""
    nodes = len(plan.aim)
    for run in range(len(starts)):
        key, drawn = random_bits(plan.key, first + run), 0
        _begin(gates, walk, starts, run)
        decided, flips, next_test = False, 0, 2 * nodes if len(plan.watched) == 0 else -1
        for leg in range(len(plan.legs)):
            if plan.halt[0]:
                return
            unstable = _list_unstable(gates, plan, walk, leg < plan.held_legs)
            left = plan.legs[leg]
            while unstable > 0 and not decided:
                if plan.halt[0]:
                    return
                idle = math.log(uniform(key, drawn)) * plan.pace[unstable]
                chosen = walk.unstable[np.uint32(uniform(key, drawn + 1) * unstable)]
                drawn += 2
                if idle >= left:
                    break
                left -= int(idle) + 1
                unstable = _flip(gates, walk, chosen, unstable)
                flips += 1
                if flips == next_test:
                    decided = _is_decided(gates, plan, walk)
                    next_test += 1 + flips // 2
            for column in range(len(plan.watched)):
                on[leg, column] += walk.value[plan.watched[column]]
        hit = _misses(plan, walk) == 0
        undecided = not (decided or unstable == 0 or _is_decided(gates, plan, walk))
        tally[0] += 1
        tally[1] += hit
        tally[2] += undecided
        tally[3] += hit and undecided


@inlined
def _begin(gates: Gates, walk: _Walk, starts: NDArray[np.uint8], run: int) -> None:
    nodes = len(walk.place)
    walk.unmet[:] = 0
    for signal in range(len(walk.value)):
        value = starts[run, signal] if signal < nodes else np.uint8(walk.unmet[signal] == 0)
        walk.value[signal] = value
        for index in range(gates.first[signal], gates.first[signal + 1]):
            wire = gates.wires[index]
            walk.unmet[np.uint32(wire >> 1)] += (wire & 1) ^ value


@inlined
def _disagrees(gates: Gates, walk: _Walk, node: int) -> bool:
    rule_is_on = (walk.unmet[len(walk.place) + node] == 0) == gates.polarity[node]
    return bool(rule_is_on != walk.value[node])


@inlined
def _list_unstable(gates: Gates, plan: _Plan, walk: _Walk, holding: bool) -> int:
    """Apply or lift the hold, list the unstable nodes afresh and return their number."""
    count = 0
    for node in range(len(walk.place)):
        walk.frozen[node] = plan.held[node] & holding
        listed = _disagrees(gates, walk, node) & (walk.frozen[node] == 0)
        walk.unstable[count] = node
        walk.place[node] = count if listed else -1
        count += listed
    return count


@inlined
def _toggle(walk: _Walk, node: np.uint32, count: int) -> int:
    """Move a node into or out of the `count` unstable ones, and return their new number."""
    place = walk.place[node]
    if place < 0:
        walk.unstable[count] = node
        walk.place[node] = count
        return count + 1
    last = walk.unstable[count - 1]
    walk.unstable[place] = last
    walk.place[last] = place
    walk.place[node] = -1
    return count - 1


@inlined
def _flip(gates: Gates, walk: _Walk, node: np.uint32, unstable: int) -> int:
    """Flip an unstable node, bring the gates up to date and return the number of unstable nodes.

    Gates wait in a ring, each at most once, so that paths that meet again do not multiply work.
    """
    nodes, ring = len(walk.place), len(walk.queue) - 1
    unstable = _toggle(walk, node, unstable)
    walk.queue[0], head, tail = node, 0, 1
    while head < tail:
        signal = walk.queue[head & ring]
        head += 1
        walk.queued[signal] = 0
        if signal >= nodes and walk.value[signal] == (walk.unmet[signal] == 0):
            continue
        value = walk.value[signal] ^ 1
        walk.value[signal] = value
        for index in range(gates.first[signal], gates.first[signal + 1]):
            wire = gates.wires[index]
            gate = np.uint32(wire >> 1)
            lost = (wire & 1) ^ value
            walk.unmet[gate] += 2 * lost - 1
            if walk.unmet[gate] != lost:  # the count neither left zero nor reached it
                continue
            if gate < 2 * nodes:
                owner = np.uint32(gate - nodes)
                if not walk.frozen[owner]:
                    unstable = _toggle(walk, owner, unstable)
            elif not walk.queued[gate]:
                walk.queued[gate] = 1
                walk.queue[tail & ring] = gate
                tail += 1
    return unstable


@inlined
def _misses(plan: _Plan, walk: _Walk) -> int:
    """Return the number of nodes that differ from the target."""
    count = 0
    for node in range(len(plan.aim)):
        count += plan.aim[node] == walk.value[node] ^ 1
    return count


@kernel
def _is_decided(gates: Gates, plan: _Plan, walk: _Walk) -> bool:
    """Whether the smallest trap space around the state lies in the target, or outside it.

    Nodes that disagree with their rule are unsure, and so in turn is every gate and node that
    the sure signals no longer determine. Held nodes are treated like any other, so the answer
    stands both under the hold and after its release.
    """
    nodes = len(walk.place)
    misses = _misses(plan, walk)
    inside = misses == 0
    for signal in range(len(walk.value)):
        walk.unsure[signal] = 0
        walk.sure_unmet[signal] = walk.unmet[signal]
    count = 0
    for node in range(nodes):
        walk.unsure[node] = _disagrees(gates, walk, node)
        walk.queue[count] = node
        count += int(walk.unsure[node])
    while count > 0:
        count -= 1
        source = walk.queue[count]
        if source < nodes and plan.aim[source] != _NO_AIM:
            misses -= plan.aim[source] != walk.value[source]
            if inside or misses == 0:
                return False
        for index in range(gates.first[source], gates.first[source + 1]):
            wire = gates.wires[index]
            gate = np.uint32(wire >> 1)
            walk.sure_unmet[gate] -= (wire & 1) ^ walk.value[source]
            reached = np.uint32(gate - nodes) if gate < 2 * nodes else gate
            if walk.sure_unmet[gate] == 0 and not walk.unsure[reached]:
                walk.unsure[reached] = 1
                walk.queue[count] = reached
                count += 1
    return True
