"""BoNesis: the minimal holds under which every minimal trap space meets a target."""

from importlib import import_module

import bonesis
import mpbn
from bonesis.reprogramming import marker_reprogramming

from benchmarks import answers
from benchmarks.query import Query, Readout

DISTRIBUTION = "bonesis"

import_module(f"mpbn.boolfunclib.{mpbn.DEFAULT_BOOLFUNCLIB}_impl")


def exact_control(query: Query) -> Readout:
    network = bonesis.BooleanNetwork(query.path.read_text())
    target, exclude = dict(query.target), list(query.forbid)
    found = list(marker_reprogramming(network, target, query.max_size, exclude=exclude))
    return lambda: answers.of_sets(answers.minimal(found))


trap_space_control = exact_control
