"""The one traversal of a network's blocks, on which all exact searches for attractors run.

`branches` is the step. It divides the attractors of a reduced network among the minimal trap
spaces of its first block, and names those that lie outside them. Percolating a trap space leaves
smaller reduced networks, and the step repeats in each. Counting folds over that tree, and `unfold`
goes down it to single attractors.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from motifctl.attractor_search.blocks import feedback_parts, first_block, outside_traps
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import literal_of
from motifctl.circuit.reduction import Reduction
from motifctl.model.space import Space
from motifctl.runtime.workspace import Workspace


class Bounds(NamedTuple):
    """A count is at least `least`, and at most `most` unless that is None."""

    least: int
    most: int | None

    def plus(self, other: "Bounds") -> "Bounds":
        """Return the bounds on a sum."""
        most = None if self.most is None or other.most is None else self.most + other.most
        return Bounds(self.least + other.least, most)

    def times(self, other: "Bounds") -> "Bounds":
        """Return the bounds on a product."""
        most = None if self.most is None or other.most is None else self.most * other.most
        return Bounds(self.least * other.least, most)


EXACTLY_ONE = Bounds(1, 1)


class Branch(NamedTuple):
    """Some attractors of a reduced network: those in a trap space, or the one that has a state.

    If `is_trap`, then `space` is that trap space, and `rest` are the reduced networks in which the
    search goes on. Otherwise `space` is that state, and if the proof was cut short, `bounds` say
    how many attractors it may stand for. It is `alone` if its reduced network has no other.
    """

    space: Space
    is_trap: bool = True
    rest: list[Circuit] = []  # noqa: RUF012, never changed
    avoidant: bool = False
    alone: bool = False
    bounds: Bounds = EXACTLY_ONE


Rest = Callable[[Reduction], list[Circuit] | None]


def branches(part: Circuit, workspace: Workspace, rest: Rest = feedback_parts) -> Iterator[Branch]:
    """Yield branches that share out the attractors of a percolated circuit, trap spaces first.

    `rest` is given each percolated trap space. It returns the reduced networks in which to go on,
    or None to leave that branch out.
    """
    block, start = first_block(part, workspace), Reduction.nothing_fixed(part)
    for trap in block.traps() if block else ():
        workspace.budget.check()
        if (below := rest(start.fix(trap))) is not None:
            yield Branch(part.space(trap), rest=below)
    found, avoidant = outside_traps(part, block, workspace), block is not None
    alone = found.settled and not avoidant and len(found.proven) == 1
    for state in found.proven:
        yield Branch(part.space(state), False, avoidant=avoidant, alone=alone)
    if not found.settled:
        # A network without motifs has an attractor, whether or not one was found.
        least = int(not avoidant and not found.proven)
        bounds = Bounds(least, len(found.doubtful) if found.exhaustive else None)
        state = next(iter(found.doubtful), tuple(literal_of(v, 0) for v in range(part.size)))
        yield Branch(part.space(state), False, avoidant=avoidant, bounds=bounds)


def unfold(
    parts: list[Circuit],
    step: Callable[[Circuit], Iterator[Branch]],
    promising: Callable[[list[Branch], list[Circuit]], bool] = lambda chosen, pending: True,
) -> Iterator[list[Branch]]:
    """Yield each way to choose a branch in every part, then in every part of its rest, and so on.

    `step` gives a part's branches. The search is depth first, and backs out wherever the branches
    chosen so far and the parts still pending are not `promising`. The yielded list is reused.
    """
    chosen: list[Branch] = []
    pending = parts[::-1]
    # Each frame: a part, its branches still to take, and how many parts wait behind it.
    stack: list[tuple[Circuit, Iterator[Branch], int]] = []
    while True:
        if promising(chosen, pending):
            if pending:
                part = pending.pop()
                stack.append((part, step(part), len(pending)))
            else:
                yield chosen
        while stack:
            part, options, waiting = stack[-1]
            del chosen[len(stack) - 1 :], pending[waiting:]
            if (branch := next(options, None)) is not None:
                chosen.append(branch)
                pending += branch.rest[::-1]
                break
            stack.pop()
            pending.append(part)
        else:
            return


def location(space: Reduction, chosen: Iterable[Branch]) -> tuple[Reduction, Space]:
    """Return the percolated trap space that some branches lead to, and their states together."""
    atoms, state = [], {}
    for branch in chosen:
        if branch.is_trap:
            atoms += space.circuit.atoms(branch.space)
        else:
            state.update(branch.space)
    return space.fix(atoms), state


def bounds_of(chosen: Iterable[Branch]) -> Bounds:
    """Return how many attractors a complete choice of branches stands for."""
    bounds = EXACTLY_ONE
    for branch in chosen:
        if branch.bounds is not EXACTLY_ONE:
            bounds = bounds.times(branch.bounds)
    return bounds
