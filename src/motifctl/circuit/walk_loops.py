"""The inner loops of walks and of percolation, over flat arrays.

They run as plain Python at first. Most questions need so little of them that loading anything
would take longer than the answer. `COMPILED` is the same source as machine code, which is some
fifty times as fast and gives the same results. So they use nothing but numbers and indexing.
"""

from typing import Any, NamedTuple

from motifctl.runtime.machine_code import MachineCode

# The places in `Arrays.numbers`.
NODES, SIGNALS, WAITING, SEED, LENGTH, WANTED, PLANS, NOISE, MADE, STEPS, SLOWNESS = range(11)

# When `walk` pauses, and why it has stopped.
NEVER, ALWAYS, IF_VITAL = range(3)
OVER, VISITED, PAUSED = range(3)


class Arrays(NamedTuple):
    """A circuit, a state of it, and room to work in.

    The operands of signal S are `operands[operands_at[S] : operands_at[S + 1]]`. Likewise
    `readers` has for each literal the signals that have it as an operand, and `gates` has for
    each node the gates of its rule, each after its operands.
    """

    operands_at: Any
    operands: Any
    readers_at: Any
    readers: Any
    gates_at: Any
    gates: Any
    numbers: Any
    false: Any  # for each signal, how many of its operands are false
    waiting: Any  # the nodes that may disagree with their rules, in the order of their turns
    atoms: Any  # a list of literals that a loop is given or returns
    stack: Any  # these three have a number for each signal
    counts: Any
    choices: Any
    missing: Any  # for each literal, as in a `Reduction`
    wanted: Any  # the `WANTED` atoms that a walk plans for
    path: Any  # the `LENGTH` atoms that were switched on, in order
    steps: Any  # as long as `path`: those that `go_back` keeps
    true: Any  # from here on they hold bytes. For each literal, whether it is true in the state
    pending: Any  # for each signal, whether it is in `waiting` or on the stack
    held: Any  # these five are flags for each literal
    visit: Any
    vital: Any
    slow: Any
    cube: Any
    sure: Any  # a copy of `true` that a loop may change


def follow(a: Arrays, count: int) -> None:
    """Make the first `count` of `steps` true in turn, and add those that were not to the path.

    Then let every node wait that wants to change.
    """
    for at in range(count):
        atom = a.steps[at]
        if not a.true[atom]:
            _switch(a, atom)
            a.path[a.numbers[LENGTH]] = atom
            a.numbers[LENGTH] += 1
    true, false, pending, waiting = a.true, a.false, a.pending, 0
    for node in range(a.numbers[NODES]):
        pending[node] = true[2 * node + (false[node] != 0)]
        if pending[node]:
            a.waiting[waiting] = node
            waiting += 1
    a.numbers[WAITING] = waiting


def walk(a: Arrays, pauses: int) -> int:
    """Go on with one round of a walk, and return why it has stopped.

    A round first makes up to `PLANS` plans for the `WANTED` atoms, each followed by just the
    updates that it has planned. Then all nodes move for `STEPS` updates, with that `SLOWNESS`.
    `MADE` counts the updates of the present plan, or of that last part, and must be 0 at first.

    It `pauses` after each plan, and then whenever the updates have doubled: `NEVER`, `ALWAYS`, or
    `IF_VITAL` only in states whose enclosing trap space has all `vital` atoms.
    """
    numbers, atoms = a.numbers, 2 * a.numbers[NODES]
    while True:
        made, done = numbers[MADE], 0
        if numbers[PLANS]:
            if not made:
                _plan(a)
            if made < atoms:
                done = _advance(a, atoms, 100)
            if not done:
                numbers[PLANS], numbers[MADE] = numbers[PLANS] - 1 if made else 0, 0
                numbers[NOISE] += 1
                continue
        else:
            if not made and numbers[SLOWNESS]:
                share = 1 + _draw(numbers, 3)  # a tenth, three tenths or six tenths are slow
                for atom in range(atoms):
                    a.slow[atom] = _draw(numbers, 20) < share * (share + 1)
            if made < numbers[STEPS]:
                done = _advance(a, 1 + made, numbers[SLOWNESS])
            if not done:
                return OVER
        numbers[MADE] += done
        if a.visit[a.path[numbers[LENGTH] - 1]]:
            return VISITED
        if pauses == ALWAYS or (pauses == IF_VITAL and keep_supported(a, 1)):
            return PAUSED


def _advance(a: Arrays, steps: int, slowness: int) -> int:
    """Give the waiting nodes their turns, in sweeps, until about `steps` have flipped.

    Return how many did, and add their new atoms to the path. Stop early after a move to an atom
    of `visit`, or if nothing can move. With `slowness`, the turns are in random order, and a
    move to a `slow` atom is put off in that many of 100 cases.
    """
    true, false, pending, waiting, numbers = a.true, a.false, a.pending, a.waiting, a.numbers
    turns, done, arrived = a.choices, 0, False
    while numbers[WAITING] and done < steps and not arrived:
        count, before = numbers[WAITING], done
        numbers[WAITING] = 0
        for turn in range(count):
            other = _draw(numbers, turn + 1) if slowness else turn
            turns[turn] = turns[other]
            turns[other] = waiting[turn]
        for at in range(count):
            node = turns[at]
            atom = 2 * node + (false[node] == 0)
            if true[atom] or a.held[atom ^ 1]:
                pending[node] = 0
            elif arrived or (slowness and a.slow[atom] and _draw(numbers, 100) < slowness):
                waiting[numbers[WAITING]] = node
                numbers[WAITING] += 1
            else:
                pending[node] = 0
                _switch(a, atom)
                a.path[numbers[LENGTH] + done] = atom
                done += 1
                arrived = a.visit[atom] != 0
        if done == before and slowness == 100:
            break
    numbers[LENGTH] += done
    return done


def keep_supported(a: Arrays, is_vital: int) -> bool:
    """Leave in `sure` only the literals of the smallest trap space around the state.

    This is percolation run backwards: first the nodes that disagree with their rules are lost,
    and then all that depends on them. If it `is_vital`, return False as soon as the space is seen
    to lack a `vital` atom. `counts` has the false operands that each signal has not lost.
    `stack` gets the rank of each lost signal: the lower it is, the sooner the signal can change.
    """
    sure, false, held, lost, counts = a.sure, a.false, a.held, a.atoms, a.counts
    readers, readers_at, count = a.readers, a.readers_at, 0
    _copy(sure, a.true, 2 * a.numbers[SIGNALS])
    _copy(counts, false, a.numbers[SIGNALS])
    for node in range(a.numbers[NODES]):
        atom = 2 * node + sure[2 * node + 1]
        if is_vital and a.vital[atom ^ 1]:
            return False
        if (false[node] != 0) == atom & 1 and not held[atom]:
            sure[atom], lost[count] = 0, atom
            count += 1
    done = 0
    while done < count:
        literal = lost[done]
        a.stack[literal >> 1] = done
        done += 1
        if is_vital and a.vital[literal]:
            return False
        for at in range(readers_at[literal], readers_at[literal + 1]):
            signal = readers[at]
            on = 2 * signal + 1
            if sure[on] and not held[on]:
                sure[on], lost[count] = 0, on
                count += 1
        for at in range(readers_at[literal ^ 1], readers_at[(literal ^ 1) + 1]):
            signal = readers[at]
            counts[signal] -= 1
            off = 2 * signal
            if not counts[signal] and sure[off] and not held[off]:
                sure[off], lost[count] = 0, off
                count += 1
    return True


def _plan(a: Arrays) -> None:
    """Make every update slow but those that would bring about the `WANTED` atoms.

    Go back from each wanted literal to the operands that it needs, and of several that would do
    take the one that can change soonest, give or take `NOISE`. This ignores that one update may
    undo what another needs, so a plan can fail.
    """
    true, sure, wanted, nodes = a.true, a.sure, a.atoms, a.numbers[NODES]
    count, noise = a.numbers[WANTED], a.numbers[NOISE]
    keep_supported(a, 0)
    _copy(wanted, a.wanted, count)
    for atom in range(2 * nodes):
        a.slow[atom] = 1
    while count:
        count -= 1
        literal = wanted[count]
        if true[literal] or sure[literal] or sure[literal ^ 1]:  # there, planned, or out of reach
            continue
        sure[literal], signal = 1, literal >> 1
        if signal < nodes:
            a.slow[literal] = 0
        best, choice = 1 << 40, -1
        for at in range(a.operands_at[signal], a.operands_at[signal + 1]):
            operand = a.operands[at]
            if literal & 1:
                wanted[count] = operand
                count += 1
            elif not sure[operand]:
                rank = a.stack[operand >> 1] * (1 + _draw(a.numbers, noise))
                if rank < best:
                    best, choice = rank, operand ^ 1
        if choice >= 0:
            wanted[count] = choice
            count += 1


def go_back(a: Arrays) -> int:
    """Turn `cube`, a goal that the path has reached, into the cube of its lemma.

    Leave the steps that are needed in `steps`, the last first, and return how many they are.
    `counts` must be 0. For a node it counts the flips that are still to be undone, and for a gate
    it holds the price of its cheapest implicant.
    """
    past, cube, path, length, kept = a.sure, a.cube, a.path, a.numbers[LENGTH], 0
    _copy(past, a.true, 2 * a.numbers[NODES])
    for step in range(length):
        a.counts[path[step] >> 1] += 1
    first = length  # all steps from this one on are dealt with, or are a detour
    for step in range(length - 1, -1, -1):
        atom = path[step]
        past[atom], past[atom ^ 1] = 0, 1
        a.counts[atom >> 1] -= 1
        if cube[atom] and step < first and a.counts[atom >> 1]:
            first = _first_time_in_cube(a, step + 1)
        if cube[atom] and step < first:
            cube[atom] = 0
            _add_implicant(a, atom)
            a.steps[kept] = atom
            kept += 1
    return kept


def _first_time_in_cube(a: Arrays, length: int) -> int:
    """Return after how many steps the path was first in `cube`, where it is after `length`."""
    first, missing = length, 0
    for step in range(length - 1, -1, -1):
        missing += int(a.cube[a.path[step]]) - int(a.cube[a.path[step] ^ 1])
        if not missing:
            first = step
    return first


def substitute(a: Arrays) -> None:
    """Given the atoms of a space in `sure`, add the literals of the gates that those make sure."""
    sure, operands, operands_at = a.sure, a.operands, a.operands_at
    for gate in range(a.numbers[NODES], a.numbers[SIGNALS]):
        on, off = 1, 0
        for at in range(operands_at[gate], operands_at[gate + 1]):
            on &= sure[operands[at]]
            off |= sure[operands[at] ^ 1]
        sure[2 * gate], sure[2 * gate + 1] = off, on


def justify(a: Arrays, count: int) -> int:
    """Flag in `cube` the first `count` of `atoms`, and all that supports them in `sure`.

    This is `lemma.justify`. An atom needs no support if it has none, or if `cube` has a 2 for it.
    Leave those that are used in `steps`, and return how many they are.
    """
    found, seen, sure, nodes, done, needed = a.atoms, a.cube, a.sure, a.numbers[NODES], 0, 0
    for at in range(count):
        seen[found[at]] |= 1
    while done < count:
        literal = found[done]
        done += 1
        signal, choice = literal >> 1, -1
        if signal < nodes and (
            seen[literal] > 1 or not sure[a.operands[a.operands_at[signal]] ^ (~literal & 1)]
        ):
            a.steps[needed] = literal
            needed += 1
            continue
        for at in range(a.operands_at[signal], a.operands_at[signal + 1]):
            reason = a.operands[at] ^ (~literal & 1)
            if literal & 1 or signal < nodes:
                if not seen[reason] & 1:
                    seen[reason], found[count] = seen[reason] | 1, reason
                    count += 1
            elif seen[reason] & 1:
                choice = -1
                break
            elif sure[reason] and (choice < 0 or reason < choice):
                choice = reason
        if choice >= 0:
            seen[choice], found[count] = seen[choice] | 1, choice
            count += 1
    return needed


def percolate(a: Arrays, count: int) -> int:
    """Fill `sure` and `missing` as `Reduction.root` does, for the first `count` of `atoms`.

    Leave in `atoms` the literals that have become sure, and return how many they are.
    """
    sure, missing, found, given, count, done = a.sure, a.missing, a.atoms, count, 0, 0
    for signal in range(a.numbers[SIGNALS]):
        sure[2 * signal], sure[2 * signal + 1], missing[2 * signal] = 0, 0, 1
        missing[2 * signal + 1] = a.operands_at[signal + 1] - a.operands_at[signal]
    for at in range(given):
        atom = found[at]
        if not sure[atom]:
            sure[atom], missing[atom], missing[atom ^ 1], found[count] = 1, -1, -1, atom
            count += 1
    while done < count:
        for side in range(2):  # readers with a true operand, and then those with a false one
            operand = found[done] ^ side
            for at in range(a.readers_at[operand], a.readers_at[operand + 1]):
                user = 2 * a.readers[at] + 1 - side
                missing[user] -= 1
                if not missing[user]:
                    sure[user], found[count] = 1, user
                    count += 1
        done += 1
    return count


def upstream(a: Arrays, count: int) -> int:
    """Flag in `cube`, by signal, what `Reduction.upstream` finds for the first `count` of `atoms`.

    The space is that of `sure`. Return how many signals are flagged.
    """
    sure, seen, pending, total = a.sure, a.cube, a.atoms, 0
    while count:
        count -= 1
        signal = pending[count]
        if not (seen[signal] or sure[2 * signal] or sure[2 * signal + 1]):
            seen[signal] = 1
            total += 1
            for at in range(a.operands_at[signal], a.operands_at[signal + 1]):
                pending[count] = a.operands[at] >> 1
                count += 1
    return total


def _add_implicant(a: Arrays, atom: int) -> None:
    """Add to `cube` atoms of the state `sure` that make an atom's rule agree with it.

    Atoms that are in the cube already cost nothing, and those that have been true since the
    start cost less than those that need further steps.
    """
    past, cube, price, choices = a.sure, a.cube, a.counts, a.choices
    operands, operands_at, nodes, node = a.operands, a.operands_at, a.numbers[NODES], atom >> 1
    for at in range(a.gates_at[node], a.gates_at[node + 1]):
        gate = a.gates[at]
        total, least, choice = 0, 1 << 20, -1
        for at in range(operands_at[gate], operands_at[gate + 1]):
            operand = operands[at]
            signal = operand >> 1
            literal = operand if past[operand] else operand ^ 1
            cost = price[signal]
            if signal < nodes:
                cost = 0 if cube[literal] else 1 + 2 * cost
            total = min(total + cost, 1 << 19)
            if literal != operand and cost < least:
                least, choice = cost, literal
        past[2 * gate], past[2 * gate + 1] = choice >= 0, choice < 0
        price[gate], choices[gate] = (least if choice >= 0 else total), choice
    a.atoms[0], top = operands[operands_at[node]] ^ (~atom & 1), 1
    while top:
        top -= 1
        literal = a.atoms[top]
        signal = literal >> 1
        if signal < nodes:
            cube[literal] = 1
        elif price[signal] >= 0:
            price[signal] = -1  # a gate is expanded only once
            for at in range(operands_at[signal], operands_at[signal + 1]):
                operand = operands[at]
                if literal & 1 or operand ^ 1 == choices[signal]:
                    a.atoms[top] = operand ^ (~literal & 1)
                    top += 1


def _switch(a: Arrays, atom: int) -> None:
    """Make a false atom true, and pass the change on through the gates."""
    true, false, pending, stack, numbers = a.true, a.false, a.pending, a.stack, a.numbers
    readers, readers_at, nodes = a.readers, a.readers_at, numbers[NODES]
    literal, top = atom, 0
    while True:
        if not true[literal]:
            true[literal], true[literal ^ 1] = 1, 0
            for side in range(2):  # first the readers that gain a true operand, then the others
                operand, change = literal ^ side, 2 * side - 1
                for at in range(readers_at[operand], readers_at[operand + 1]):
                    signal = readers[at]
                    false[signal] += change
                    if false[signal] == side and not pending[signal]:
                        pending[signal] = 1
                        if signal < nodes:
                            a.waiting[numbers[WAITING]] = signal
                            numbers[WAITING] += 1
                        else:
                            stack[top] = signal
                            top += 1
        if not top:
            return
        top -= 1
        gate = stack[top]
        pending[gate] = 0
        literal = 2 * gate + (false[gate] == 0)


def _draw(numbers: Any, below: int) -> int:
    """Return a random number from 0 up to `below`, by the generator of Park and Miller."""
    numbers[SEED] = numbers[SEED] * 48271 % 2147483647
    return int(numbers[SEED] % below)


def _copy(target: Any, source: Any, count: int) -> None:
    """Copy the beginning of one array to another."""
    target[:count] = source[:count]


FOLLOW, WALK, KEEP_SUPPORTED, GO_BACK, SUBSTITUTE, JUSTIFY, PERCOLATE, UPSTREAM = range(8)


def run(a: Arrays, loop: int, argument: int) -> int:
    """Run the loop with this number."""
    if loop == WALK:
        return walk(a, argument)
    if loop == KEEP_SUPPORTED:
        return keep_supported(a, argument)
    if loop == GO_BACK:
        return go_back(a)
    if loop == JUSTIFY:
        return justify(a, argument)
    if loop == PERCOLATE:
        return percolate(a, argument)
    if loop == UPSTREAM:
        return upstream(a, argument)
    if loop == FOLLOW:
        follow(a, argument)
    else:
        substitute(a)
    return 0


def _compile() -> Any:
    import numba

    from motifctl.runtime.compiled import OPTIONS, callable_from_kernels

    def entry(n: Any, f: Any, loop: int, argument: int) -> int:
        circuit = n[0], n[1], n[2], n[3], n[4], n[5]
        numbers = n[6], n[7], n[8], n[9], n[10], n[11], n[12], n[13], n[14], n[15], n[16]
        flags = f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7]
        return run(Arrays(*(circuit + numbers + flags)), loop, argument)

    def copy(target, source, count):  # type: ignore[no-untyped-def]
        for at in range(count):  # machine code gets bare addresses, which cannot be sliced
            target[at] = source[at]

    numba.extending.overload(_copy, jit_options=OPTIONS, strict=False)(lambda *_: copy)
    callable_from_kernels(run, follow, walk, keep_supported, go_back, substitute, justify)
    callable_from_kernels(
        percolate, upstream, _advance, _plan, _add_implicant, _switch, _draw, _first_time_in_cube
    )
    pointer, number = numba.types.CPointer, numba.int64
    signature = number(pointer(pointer(numba.int32)), pointer(pointer(numba.uint8)), number, number)
    return numba.cfunc(signature, **OPTIONS)(entry)


COMPILED = MachineCode(__file__, _compile)
