"""Answers in one form for all tools, small enough to store and exact enough to compare.

An answer maps the names of its parts to JSON values. Tools need not give the same parts.
"""

from collections.abc import Iterable, Mapping
from hashlib import sha256
from typing import Any

Space = Mapping[str, int]
Answer = dict[str, Any]


def spell(space: Space) -> str:
    """Return a space as `A=1,B=0`, sorted by node."""
    return ",".join(f"{node}={int(space[node])}" for node in sorted(space))


def fingerprint(texts: Iterable[str]) -> str:
    """Return a hash of some texts, in which order does not count but repeats do."""
    hashes = sorted(sha256(text.encode()).digest() for text in texts)
    return sha256(b"".join(hashes)).hexdigest()[:16]


def of_spaces(spaces: list[Space]) -> Answer:
    """Return the answer of a whole list of spaces."""
    return {"count": len(spaces), "spaces": fingerprint(map(spell, spaces))}


def of_first_spaces(spaces: list[Space]) -> Answer:
    """Return the answer of a list cut at a limit, where each tool may pick other spaces."""
    return {"count": len(spaces), "distinct": len({fingerprint([spell(one)]) for one in spaces})}


def of_cycles(cycles: Iterable[Iterable[Space]]) -> Answer:
    """Return the answer of a list of cycles, each of which may begin in any of its states."""
    rings = [list(map(spell, cycle)) for cycle in cycles]
    from_least = [(ring * 2)[ring.index(min(ring)) :][: len(ring)] for ring in rings]
    return {"count": len(rings), "cycles": fingerprint(map(" ".join, from_least))}


def of_basins(basins: Iterable[tuple[Space, int, int, int]]) -> Answer:
    """Return the answer of attractors: fixed nodes, size, and states in each kind of basin."""
    lines = [f"{spell(fixed)} {size} {strong} {weak}" for fixed, size, strong, weak in basins]
    return {"count": len(lines), "basins": fingerprint(lines)}


def of_diagram(spaces: Mapping[int, Space], edges: Iterable[tuple[int, int]]) -> Answer:
    """Return the answer of a diagram. Parallel edges count once, as biobalm keeps only one."""
    names = {node: fingerprint([spell(space)]) for node, space in spaces.items()}
    return {
        "count": len(names),
        "spaces": fingerprint(names.values()),
        "edges": fingerprint({names[source] + names[target] for source, target in edges}),
    }


def of_sets(sets: Iterable[Space]) -> Answer:
    """Return the answer of a list of control sets."""
    spelled = sorted(map(spell, sets))
    return {"count": len(spelled), "sets": spelled}


def of_shares(shares: Mapping[str, float]) -> Answer:
    """Return the answer that gives each set, or each fate, its share of the input settings."""
    spelled = sorted(f"{name}: {float(share):.12g}" for name, share in shares.items())
    return {"count": len(spelled), "shares": spelled}


def minimal(sets: Iterable[Space]) -> list[Space]:
    """Return the distinct sets that contain no other."""
    kept: list[frozenset[tuple[str, int]]] = []
    for states in sorted({frozenset(one.items()) for one in sets}, key=len):
        if not any(smaller <= states for smaller in kept):
            kept.append(states)
    return [dict(states) for states in kept]


def sets_of(answer: Answer) -> list[Space]:
    """Return the control sets in an answer."""
    settings = ([part.split("=") for part in text.split(",") if part] for text in answer["sets"])
    return [{node: int(value) for node, value in pairs} for pairs in settings]


def differences(ours: Answer, theirs: Answer) -> list[str]:
    """Describe each part that both answers have and on which they differ."""
    shared = sorted(ours.keys() & theirs.keys())
    if not shared:
        return ["the answers have no part in common"]
    return [
        _describe(part, ours[part], theirs[part]) for part in shared if ours[part] != theirs[part]
    ]


def _describe(part: str, ours: Any, theirs: Any) -> str:
    if isinstance(ours, list):
        extra, missing = sorted(set(ours) - set(theirs)), sorted(set(theirs) - set(ours))
        return (
            f"{len(ours)} {part} against {len(theirs)}, "
            f"such as only ours {extra[:3]}, only theirs {missing[:3]}"
        )
    return f"{part} {ours} against {theirs}"
