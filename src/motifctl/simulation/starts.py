"""The states in which runs begin."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from motifctl.runtime.compiled import kernel, random_bits, stream, uniform
from motifctl.simulation.experiment import ON_ABOVE, Experiment


class StartSampler:
    """Random starts for some nodes of an experiment.

    A Boolean node is uniform in (0, 1), and counts as on above one half. A multi-valued node
    takes each of its possible levels equally often, and its Boolean nodes are on or off to
    match. A value depends only on the seed, the run and the node, so experiments that differ
    in their holds begin alike. A node of the experiment's `groups` is exactly 0 or 1.
    """

    def __init__(self, experiment: Experiment, nodes: Sequence[str]) -> None:
        network, given = experiment.network, experiment.given
        rows = []
        for node in nodes:
            ladder = network.levels_of(node)
            known = {rung: given[one] > ON_ABOVE for rung, one in enumerate(ladder) if one in given}
            lowest = max((rung + 1 for rung, on in known.items() if on), default=0)
            highest = min((rung for rung, on in known.items() if not on), default=len(ladder))
            choices = max(1, highest - lowest + 1)
            rung = ladder.index(node) - lowest
            # A node that the simulator has added has no index, and needs no random value.
            own, first = (network.index.get(one, 0) for one in (node, ladder[0]))
            rows.append((own, first, choices, rung))
        self._ladders = np.array(rows, np.int64).reshape(-1, 4)
        columns = {node: column for column, node in enumerate(nodes) if node not in given}
        places, spans = [], []
        for position, group in enumerate(experiment.groups, 2 * len(network.nodes)):
            ends = [0.0, *accumulate(chance for chance, _ in group[:-1]), 1.0]
            for (_, way), span in zip(group, pairwise(ends), strict=True):
                on = [columns[node] for node in way if way[node] and node in columns]
                places += [(column, position) for column in on]
                spans += [span] * len(on)
        self._places = np.array(places, np.int64).reshape(-1, 2)
        self._spans = np.array(spans, np.float64).reshape(-1, 2)
        first_values = {node: 0 for group in experiment.groups for node in group[0][1]} | given
        self._given = np.array([first_values.get(node, np.nan) for node in nodes], np.float64)
        self._key = stream(experiment.seed, "starts")

    def draw(self, runs: range) -> NDArray[np.float64]:
        """Return the starts of `runs`, one to a row."""
        starts = np.empty((len(runs), len(self._given)))
        _draw(self._key, runs.start, self._ladders, self._given, self._places, self._spans, starts)
        return starts


@kernel
def _draw(
    key: np.uint64,
    first: int,
    ladders: NDArray[np.int64],
    given: NDArray[np.float64],
    places: NDArray[np.int64],
    spans: NDArray[np.float64],
    starts: NDArray[np.float64],
) -> None:
    """Each row of `places` has a node and its group's position in the stream of random numbers.

    The node is on if the number there lies in the same row of `spans`.
    """
    for run in range(len(starts)):
        own = random_bits(key, first + run)
        for node in range(len(given)):
            if np.isnan(given[node]):
                level = int(uniform(own, 2 * ladders[node, 1]) * ladders[node, 2])
                on = level > ladders[node, 3]
                starts[run, node] = (on + uniform(own, 2 * ladders[node, 0] + 1)) / 2
            else:
                starts[run, node] = given[node]
        for row in range(len(places)):
            if spans[row, 0] <= uniform(own, places[row, 1]) < spans[row, 1]:
                starts[run, places[row, 0]] = 1
