"""The process's decision diagram managers.

Each oxidd manager starts threads and reserves much address space, so they are kept and shared.
A quick one serves rules and small networks; the roomy one takes 40 ms to set up.
"""

import os
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction, BCDDManager

_NODE_CAPACITY = 1 << 26


@cache
def _manager(roomy: bool, process: int) -> "BCDDManager":
    """A forked child gets its own, since the parent's threads are gone there."""
    from oxidd.bcdd import BCDDManager

    if roomy:
        return BCDDManager(_NODE_CAPACITY, 1 << 20, 1)
    return BCDDManager(_NODE_CAPACITY >> 3, 1 << 15, 1)


def variables(count: int, *, roomy: bool = False) -> "list[BCDDFunction]":
    """Return the first `count` variables of a manager, top of the order first."""
    manager = _manager(roomy, os.getpid())
    if manager.num_vars() < count:
        manager.add_vars(count - manager.num_vars())
    return [manager.var(index) for index in range(count)]
