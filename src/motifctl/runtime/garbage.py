"""Keeping Python's garbage collector from going through the same objects again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 300_000


@contextmanager
def rare_collections() -> Iterator[None]:
    """Collect garbage rarely within a block, and afterwards as often as before.

    Imports and searches make many objects but few reference cycles. At the default threshold,
    the collector takes up to a sixth of the time.
    """
    before = gc.get_threshold()
    if not 0 < before[0] < _OBJECTS_BETWEEN_COLLECTIONS:  # it is off, or rare already
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
