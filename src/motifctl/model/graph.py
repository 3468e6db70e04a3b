"""The few graph searches of the main path. Importing networkx costs more than most analyses."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TypeVar

T = TypeVar("T")


def reachable(starts: Iterable[T], successors: Callable[[T], Iterable[T]]) -> list[T]:
    """Return `starts` and all that they lead to, breadth first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for vertex in found:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def strong_components(graph: Mapping[int, Collection[int]]) -> list[list[int]]:
    """Return the strongly connected components, each after those that it leads to.

    Successors that are not keys of `graph` are ignored. This is Gabow's path-based search.

    >>> strong_components({0: [1], 1: [0, 2], 2: []})
    [[2], [0, 1]]
    """
    unseen, finished = -1, len(graph)
    place = dict.fromkeys(graph, unseen)
    components, path, roots = [], [], []
    for start in graph:
        if place[start] != unseen:
            continue
        place[start] = 0
        path.append(start)
        roots.append(0)
        walk = [(start, iter(graph[start]))]
        while walk:
            vertex, successors = walk[-1]
            for successor in successors:
                seen_at = place.get(successor, finished)
                if seen_at == unseen:
                    place[successor] = len(path)
                    roots.append(len(path))
                    path.append(successor)
                    walk.append((successor, iter(graph[successor])))
                    break
                while seen_at < roots[-1]:
                    roots.pop()
            else:
                walk.pop()
                if place[vertex] == roots[-1]:
                    components.append(path[roots[-1] :])
                    del path[roots.pop() :]
                    for member in components[-1]:
                        place[member] = finished
    return components


def connected_parts(
    vertices: Collection[int], successors: Callable[[int], Iterable[int]]
) -> list[list[int]]:
    """Return the weakly connected parts, each sorted. All successors must be among `vertices`."""
    neighbours: dict[int, list[int]] = {vertex: [] for vertex in vertices}
    for vertex in vertices:
        for successor in successors(vertex):
            neighbours[vertex].append(successor)
            neighbours[successor].append(vertex)
    parts: list[list[int]] = []
    seen: set[int] = set()
    for vertex in vertices:
        if vertex not in seen:
            parts.append(sorted(reachable([vertex], neighbours.__getitem__)))
            seen.update(parts[-1])
    return sorted(parts)
