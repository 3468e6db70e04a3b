"""The decision diagram managers of this process.

An oxidd manager starts threads and reserves address space for all its nodes, so there are only two,
which all analyses share. The quick one serves rules and small networks. The roomy one holds eight
times as many nodes, but takes 40 ms to set up.
"""

import os
from functools import cache
from typing import TYPE_CHECKING

from motifctl.runtime.processes import free_address_space

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction, BCDDManager

_ROOMY_NODES, _ROOMY_CACHE = 1 << 26, 1 << 20
_QUICK_NODES, _QUICK_CACHE = 1 << 23, 1 << 15

# A node reserves 16 bytes at once. Its hash tables, and all other work, need room beside that.
_BYTES_PER_NODE = 64
_LEAST_FREE_BYTES = 24 * 2**20

# By default oxidd reserves 1 GB of stack for its worker thread. With one thread, operations run on
# the caller's stack instead.
_STACK_VARIABLE, _STACK_BYTES = "OXIDD_STACK_SIZE", 4 * 2**20


@cache
def _manager(roomy: bool, process: int) -> "BCDDManager":
    """Return a manager. A forked `process` gets its own, since the parent's threads are gone.

    oxidd aborts the process if it is refused address space, as under `ulimit -v`. So the manager
    is made to fit. If it then runs out of nodes, that is an ordinary `MemoryError`.
    """
    from oxidd.bcdd import BCDDManager

    nodes, entries = (_ROOMY_NODES, _ROOMY_CACHE) if roomy else (_QUICK_NODES, _QUICK_CACHE)
    if (free := free_address_space()) is not None:
        if free < _LEAST_FREE_BYTES:
            raise MemoryError("too little address space is left for decision diagrams")
        nodes = min(nodes, free // _BYTES_PER_NODE)
        entries = min(entries, nodes // 32)
    is_set_by_user = _STACK_VARIABLE in os.environ
    os.environ.setdefault(_STACK_VARIABLE, str(_STACK_BYTES))
    try:
        return BCDDManager(nodes, entries, 1)
    finally:
        if not is_set_by_user:
            os.environ.pop(_STACK_VARIABLE, None)


def variables(count: int, *, roomy: bool = False) -> "list[BCDDFunction]":
    """Return the first `count` variables of a manager, top of the order first."""
    manager = _manager(roomy, os.getpid())
    if manager.num_vars() < count:
        manager.add_vars(count - manager.num_vars())
    return [manager.var(index) for index in range(count)]


def count_models(function: "BCDDFunction", variables: int) -> int:
    """Return for how many values of its manager's first `variables` variables a function holds."""
    declared = function.manager.num_vars()
    return function.sat_count(declared) >> (declared - variables)
