"""General asynchronous updating: at each step one node, chosen uniformly, takes its rule's value.

A node is *unstable* if it disagrees with its rule, and only such a node can change. So a run
flips a random unstable node, and draws from a geometric distribution how many idle steps came
before that. This is the same process, at the cost of its changes alone. Each gate counts its
unmet inputs, so a flip costs only the gates that it alters.

With rates, time is continuous (Gillespie's method): a run draws the wait for the next flip from an
exponential distribution, and picks among the unstable nodes in proportion to their rates. These
are the leaves of a tree of sums, so a flip costs only the logarithm of the network's size.

Under synchronous updating a step flips all unstable nodes. A run then ends in a cycle, and once it
has found that, it skips all whole rounds.

These loops take nearly all the time of a simulation, so they unpack the wires of `Gates` in place.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifctl.runtime.compiled import helper, inlined, kernel, random_bits, uniform
from motifctl.simulation.gates import Gates
from motifctl.simulation.sampling import Sums

RATE_UNIT = 2.0**-32  # MaBoSS writes mutants with the largest float, and sums must not overflow
_ONE = np.uint64(1)  # an index that cannot be negative needs no test


class Plan(NamedTuple):
    """What all runs have in common. A run is a series of legs, each of some length."""

    legs: NDArray[np.float64]  # in steps, or with rates in time
    frozen_legs: NDArray[np.int64]  # for each node: during how many of the first legs it is held
    switch: int  # the node that keeps edges held (see `Experiment.switch`), or -1
    readout: int  # a node that never moves, and whose rule says that the state is in the target
    oscillating: NDArray[np.uint32]  # the nodes that the target wants to oscillate
    watched: NDArray[np.uint32]  # the nodes to add up after each leg; if any, no run ends early
    shown: NDArray[np.uint32]  # the nodes whose last values count, so a run waits for them
    pace: NDArray[np.float64]  # by the number of unstable nodes: 1 / log P(a step is idle)
    rates: NDArray[np.float64]  # [node, value]: of leaving that value, times RATE_UNIT; or no rows
    moves: NDArray[np.uint32]  # the node that each one flips: see `Experiment.transitions`
    key: np.uint64  # of the random numbers
    halt: NDArray[np.uint8]  # set from another thread to end the runs


class Walk(NamedTuple):
    """The state of one run."""

    value: NDArray[np.uint8]  # of each signal
    unmet: NDArray[np.int32]  # of each gate: the inputs that are not as it needs them
    unstable: NDArray[np.uint32]  # the nodes that disagree with their rule, unless frozen
    place: NDArray[np.int32]  # of each node in `unstable`, or -1
    frozen: NDArray[np.uint8]
    flips: NDArray[np.int64]  # of each node, in this leg
    sums: NDArray[np.float64]  # of the unstable nodes' rates: 1 is the root, above 2k and 2k + 1
    # Scratch space for `_flip`, `_advance` and `_is_decided`.
    queue: NDArray[np.uint32]
    queued: NDArray[np.uint8]
    unsure: NDArray[np.uint8]
    sure_unmet: NDArray[np.int32]

    @staticmethod
    def empty(nodes: int, signals: int) -> "Walk":
        """Return the room for one run."""
        return Walk(
            value=np.zeros(signals, np.uint8),
            unmet=np.zeros(signals, np.int32),
            unstable=np.zeros(nodes, np.uint32),
            place=np.zeros(nodes, np.int32),
            frozen=np.zeros(nodes, np.uint8),
            flips=np.zeros(nodes, np.int64),
            sums=np.zeros(2 << (nodes - 1).bit_length()),
            queue=np.zeros(2 ** signals.bit_length(), np.uint32),
            queued=np.zeros(signals, np.uint8),
            unsure=np.zeros(signals, np.uint8),
            sure_unmet=np.zeros(signals, np.int32),
        )


@kernel
def make_runs(
    gates: Gates,
    plan: Plan,
    walk: Walk,
    first: int,
    states: NDArray[np.uint8],
    tally: Sums,
    on: Sums,
) -> None:
    """Make one run from each row of `states`, and leave the run's last state in that row.

    A run is a hit if its last state is in the target. If the target has oscillating nodes, the
    whole last leg must be in it instead, and each of those nodes must flip there and back.
    A run ends early once it is decided, and no node of `plan.shown` can change any more.
    """
    nodes = len(walk.place)
    readout_gate, readout_polarity = nodes + plan.readout, gates.polarity[plan.readout]
    for run in range(len(states)):
        key, drawn = random_bits(plan.key, first + run), 0
        decided, strayed, unstable = False, False, 0
        flips, next_test = 0, 2 * nodes if len(plan.watched) == 0 else -1
        for leg in range(len(plan.legs)):
            if plan.halt[0]:
                return
            is_release = plan.switch >= 0 and leg == plan.frozen_legs[plan.switch]
            if is_release:
                states[run, plan.switch] = 0
            if leg == 0 or is_release:
                _begin(gates, walk, states[run])
            unstable = _list_unstable(gates, plan, walk, leg)
            left, strayed = plan.legs[leg], False
            while unstable > 0 and not decided:
                if plan.halt[0]:
                    return
                chance, pick = math.log(uniform(key, drawn)), uniform(key, drawn + 1)
                drawn += 2
                if len(plan.rates):
                    left += chance * RATE_UNIT / walk.sums[1]
                    chosen = plan.moves[_by_rate(walk, pick)]
                else:
                    left -= np.floor(chance * plan.pace[unstable]) + 1
                    chosen = walk.unstable[np.uint32(pick * unstable)]
                if left < 0:
                    break
                strayed |= (walk.unmet[readout_gate] == 0) != readout_polarity
                unstable = _flip(gates, plan, walk, chosen, unstable)
                walk.flips[chosen] += 1
                flips += 1
                if flips == next_test:
                    decided = _is_decided(gates, plan, walk) and _is_settled(plan, walk)
                    next_test += 1 + flips // 2
            for column in range(len(plan.watched)):
                on[leg, column] += walk.value[plan.watched[column]]
            for node in range(nodes):
                states[run, node] = walk.value[node]
        is_over = decided or unstable == 0
        decided = is_over or _is_decided(gates, plan, walk)
        hit = (walk.unmet[readout_gate] == 0) == readout_polarity
        for index in range(len(plan.oscillating)):
            hit &= walk.flips[plan.oscillating[index]] >= 2 and not (strayed or decided)
        tally[0] += 1
        tally[1] += hit
        tally[2] += not decided
        tally[3] += hit and not decided
        tally[4] += not (is_over or _is_settled(plan, walk))


@kernel
def make_synchronous_runs(
    gates: Gates,
    plan: Plan,
    walk: Walk,
    first: int,
    states: NDArray[np.uint8],
    tally: Sums,
    on: Sums,
) -> None:
    """Like `make_runs`. A run that has closed is judged by one more round of its cycle."""
    nodes = len(walk.place)
    readout_gate, readout_polarity = nodes + plan.readout, gates.polarity[plan.readout]
    for run in range(len(states)):
        period, strayed = 0, False
        for leg in range(len(plan.legs)):
            is_release = plan.switch >= 0 and leg == plan.frozen_legs[plan.switch]
            if is_release:
                states[run, plan.switch] = 0
            if leg == 0 or is_release:
                _begin(gates, walk, states[run])
            period, strayed = _advance(gates, plan, walk, leg, int(plan.legs[leg]), states[run])
            for column in range(len(plan.watched)):
                on[leg, column] += walk.value[plan.watched[column]]
        hit = (walk.unmet[readout_gate] == 0) == readout_polarity
        if period:
            strayed = _advance(gates, plan, walk, len(plan.legs) - 1, period, states[run])[1]
            decided, unsettled = walk.flips[plan.readout] == 0, False
            for index in range(len(plan.shown)):
                unsettled |= walk.flips[plan.shown[index]] > 0
        else:
            decided = _is_decided(gates, plan, walk)
            unsettled = not _is_settled(plan, walk)
        for index in range(len(plan.oscillating)):
            hit &= walk.flips[plan.oscillating[index]] >= 2 and not strayed
        if len(plan.oscillating):
            hit &= period > 0 or not decided
            decided = not hit and (decided or period > 0)
        tally[0] += 1
        tally[1] += hit
        tally[2] += not decided
        tally[3] += hit and not decided
        tally[4] += unsettled


@helper
def _advance(
    gates: Gates, plan: Plan, walk: Walk, leg: int, steps: int, state: NDArray[np.uint8]
) -> tuple[int, bool]:
    """Make synchronous steps, and leave the last state in `state`.

    Return the period if the run has closed, or else 0; and whether it has been outside the target.
    The readout's `flips` count how often it has entered or left. To see that it has closed, it
    remembers its state after each power of two (Brent 1980).
    """
    nodes, unstable = len(walk.place), _list_unstable(gates, plan, walk, leg)
    is_on = walk.unmet[nodes + plan.readout] == 0
    strayed, period, done, since = is_on != gates.polarity[plan.readout], 0, 0, 0
    while done < steps and unstable > 0 and not plan.halt[0]:
        moving = unstable
        for index in range(moving):
            walk.sure_unmet[index] = walk.unstable[index]
        for index in range(moving):
            node = np.uint32(walk.sure_unmet[index])
            unstable = _flip(gates, plan, walk, node, unstable)
            walk.flips[node] += 1
        if is_on != (walk.unmet[nodes + plan.readout] == 0):
            is_on, strayed = not is_on, True
            walk.flips[plan.readout] += 1
        done, since, differing = done + 1, since + 1, 0
        for at in range(nodes):
            differing += state[at] != walk.value[at]
        if differing == 0 and period == 0:
            period, steps = since, done + (steps - done) % since
        elif done & done - 1 == 0:
            since = 0
            for at in range(nodes):
                state[at] = walk.value[at]
    for at in range(nodes):
        state[at] = walk.value[at]
    return 1 if unstable == 0 else period, strayed


@helper
def _begin(gates: Gates, walk: Walk, state: NDArray[np.uint8]) -> None:
    """Give the nodes the values in `state`, and evaluate every gate."""
    for signal in range(len(walk.value)):
        walk.unmet[signal] = 0
    for signal in range(len(walk.value)):
        value = state[signal] if signal < len(state) else np.uint8(walk.unmet[signal] == 0)
        walk.value[signal] = value
        for index in range(gates.first[signal], gates.first[signal + 1]):
            wire = gates.wires[index]
            walk.unmet[np.uint32(wire >> 1)] += (wire & 1) ^ value


@inlined
def _disagrees(gates: Gates, walk: Walk, node: int) -> bool:
    rule_is_on = (walk.unmet[len(walk.place) + node] == 0) == gates.polarity[node]
    return bool(rule_is_on != walk.value[node])


@helper
def _list_unstable(gates: Gates, plan: Plan, walk: Walk, leg: int) -> int:
    """Apply or lift the hold, list the unstable nodes afresh and return their number."""
    count = 0
    for node in range(len(walk.place)):
        walk.frozen[node] = leg < plan.frozen_legs[node]
        walk.flips[node] = 0
        listed = _disagrees(gates, walk, node) & (walk.frozen[node] == 0)
        walk.unstable[count] = node
        walk.place[node] = count if listed else -1
        count += listed
        _weigh(plan, walk, np.uint32(node))
    return count


@inlined
def _weigh(plan: Plan, walk: Walk, node: np.uint32) -> None:
    """Give a node its rate in the tree if it is listed as unstable, and else 0.

    The sums above it are made afresh, so no rounding error builds up.
    """
    if len(plan.rates):
        at = np.uint64(len(walk.sums) // 2) + np.uint64(node)
        total = plan.rates[node, walk.value[node]] * (walk.place[node] >= 0)
        walk.sums[at] = total
        while at > _ONE:
            total += walk.sums[at ^ _ONE]
            at >>= _ONE
            walk.sums[at] = total


@inlined
def _by_rate(walk: Walk, pick: float) -> np.uint64:
    """Return the unstable node that a uniform number picks, with chances like the rates."""
    at, leaves, rest = _ONE, np.uint64(len(walk.sums) // 2), pick * walk.sums[1]
    while at < leaves:
        at += at
        is_right = (rest >= walk.sums[at]) & (walk.sums[at + _ONE] > 0)
        rest -= walk.sums[at] * is_right
        at += np.uint64(is_right)
    return at - leaves


@inlined
def _toggle(plan: Plan, walk: Walk, node: np.uint32, count: int) -> int:
    """Move a node into or out of the `count` unstable ones, and return their new number."""
    place = walk.place[node]
    if place < 0:
        walk.unstable[count] = node
        walk.place[node] = count
    else:
        last = walk.unstable[count - 1]
        walk.unstable[place] = last
        walk.place[last] = place
        walk.place[node] = -1
    _weigh(plan, walk, node)
    return count + 1 if place < 0 else count - 1


@inlined
def _flip(gates: Gates, plan: Plan, walk: Walk, node: np.uint32, unstable: int) -> int:
    """Flip an unstable node, bring the gates up to date and return the number of unstable nodes.

    Gates wait in a ring, each at most once, so that paths that meet again do not multiply work.
    """
    nodes, ring = len(walk.place), len(walk.queue) - 1
    unstable = _toggle(plan, walk, node, unstable)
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
                    unstable = _toggle(plan, walk, owner, unstable)
            elif not walk.queued[gate]:
                walk.queued[gate] = 1
                walk.queue[tail & ring] = gate
                tail += 1
    return unstable


@helper
def _is_decided(gates: Gates, plan: Plan, walk: Walk) -> bool:
    """Whether the smallest trap space around the state settles if the target will be met.

    It does if it lies wholly outside the target, or fixes a node that should oscillate. It also
    does if it lies wholly inside a target that asks for no oscillation.

    To find that trap space, mark the unstable nodes as unsure, and then in turn every gate and
    node that the sure signals no longer determine. Held nodes are treated like any other, so the
    answer stands both under the hold and after its release.
    """
    nodes = len(walk.place)
    for signal in range(len(walk.value)):
        walk.unsure[signal] = 0
        walk.sure_unmet[signal] = walk.unmet[signal]
    count = 0
    for node in range(nodes):
        walk.unsure[node] = _disagrees(gates, walk, node) & (node != plan.readout)
        walk.queue[count] = node
        count += int(walk.unsure[node])
    while count > 0:
        count -= 1
        source = walk.queue[count]
        if source == plan.readout and len(plan.oscillating) + len(plan.shown) == 0:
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
    for index in range(len(plan.oscillating)):
        if not walk.unsure[plan.oscillating[index]]:
            return True
    is_outside = (walk.unmet[nodes + plan.readout] == 0) != gates.polarity[plan.readout]
    return bool(not walk.unsure[plan.readout] and (is_outside or len(plan.oscillating) == 0))


@helper
def _is_settled(plan: Plan, walk: Walk) -> bool:
    """Whether the trap space that `_is_decided` has just found fixes all nodes of `plan.shown`."""
    unsure = 0
    for index in range(len(plan.shown)):
        unsure |= walk.unsure[plan.shown[index]]
    return unsure == 0
