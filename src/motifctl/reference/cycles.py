"""The consistent cycles of an expanded network, by the modified Johnson search (Text S3 A.3)."""

from collections import defaultdict
from collections.abc import Iterator

import networkx as nx

from motifctl.reference.expanded import induced, is_composite
from motifctl.reference.terms import Term, complement
from motifctl.runtime.budget import Budget


def consistent_cycles(
    graph: nx.DiGraph, budget: Budget, *, max_cycle: int | None = None, with_inputs: bool = False
) -> Iterator[list[Term]]:
    """Yield, once each, the cycles that do not hold a node state and its complement.

    `max_cycle` is the most vertices that a cycle may have. With `with_inputs`, the inputs of a
    cycle's composite nodes must be consistent too. That is the first pruning of Text S3 A.4,
    made before a doomed path has branched into many cycles.
    """
    claims = {vertex: vertex if with_inputs or not is_composite(vertex) else 0 for vertex in graph}
    parts = [graph]
    while parts:
        part = parts.pop()
        for vertices in nx.strongly_connected_components(part):
            budget.check()
            states = [vertex for vertex in vertices if not is_composite(vertex)]
            if states:
                start = max(states, key=lambda state: (part.degree(state), state))
                successors = {
                    source: [
                        (target, claims[target], complement(claims[target]))
                        for target in part[source]
                        if target in vertices
                    ]
                    for source in vertices
                }
                yield from _cycles_through(start, successors, max_cycle or len(vertices), budget)
                parts.append(induced(part, vertices - {start}))


def _cycles_through(
    start: Term, successors: dict[Term, list[tuple[Term, Term, Term]]], longest: int, budget: Budget
) -> Iterator[list[Term]]:
    """Johnson's search. Yield the cycles through `start` with at most `longest` vertices.

    Each successor is listed with the node states that it needs, and with their opposites. A path
    that already needs one of the opposites cannot take that step.
    """
    path = [start]
    claimed = [start]
    untried = [iter(successors[start])]
    # Johnson keeps a vertex blocked if it cannot reach `start`. One that was only refused a
    # step may get there from another path, so a refusal counts as a cycle found.
    found = [False]
    blocked = {start}
    waiting: defaultdict[Term, set[Term]] = defaultdict(set)
    while path:
        for vertex, claims, rules_out in untried[-1]:
            if vertex == start:
                found[-1] = True
                yield path.copy()
            elif vertex in blocked:
                continue
            elif rules_out & claimed[-1] or len(path) == longest:
                found[-1] = True
            else:
                path.append(vertex)
                claimed.append(claimed[-1] | claims)
                untried.append(iter(successors[vertex]))
                found.append(False)
                blocked.add(vertex)
                break
        else:
            budget.check()
            vertex = path.pop()
            del claimed[-1], untried[-1]
            if not found.pop():
                for successor, _, _ in successors[vertex]:
                    waiting[successor].add(vertex)
            elif path:
                found[-1] = True
                _unblock(vertex, blocked, waiting)


def _unblock(vertex: Term, blocked: set[Term], waiting: dict[Term, set[Term]]) -> None:
    freed = [vertex]
    for one in freed:
        if one in blocked:
            blocked.remove(one)
            freed.extend(waiting.pop(one, ()))
