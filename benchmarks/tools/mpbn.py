"""mpbn: minimal trap spaces."""

from importlib import import_module

import mpbn

from benchmarks import answers
from benchmarks.query import Query, Readout

DISTRIBUTION = "mpbn"

import_module(f"mpbn.boolfunclib.{mpbn.DEFAULT_BOOLFUNCLIB}_impl")


def minimal_traps(query: Query) -> Readout:
    network = mpbn.MPBooleanNetwork(query.path.read_text())
    found = list(network.minimal_trapspaces(limit=query.limit or 0))
    summarise = answers.of_first_spaces if query.limit else answers.of_spaces
    return lambda: summarise(
        [{node: value for node, value in space.items() if value != "*"} for space in found]
    )
