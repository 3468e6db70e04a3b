"""BoolNet with its rules as formulas. That is faster than its truth tables on some models."""

from benchmarks.query import Query, Readout
from benchmarks.tools import boolnet

VERSION = boolnet.VERSION


def synchronous_attractors(query: Query) -> Readout:
    return boolnet.synchronous_attractors(query, "symbolic")
