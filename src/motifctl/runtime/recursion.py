"""Recursion that may go deeper than Python's stack allows."""

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")

Recursive: TypeAlias = Generator[Any, Any, T]
"""A call of a function that writes each of its recursive calls as `value = yield call(...)`."""


def evaluate(call: Recursive[T]) -> T:
    """Return the value of a recursive call. An exception ends all the calls at once.

    >>> def triangle(n):
    ...     return n + (yield triangle(n - 1)) if n else 0
    >>> evaluate(triangle(10_000))
    50005000
    """
    calls = [call]
    value: Any = None
    while calls:
        try:
            calls.append(calls[-1].send(value))
            value = None
        except StopIteration as end:
            calls.pop()
            value = end.value
    result: T = value
    return result
