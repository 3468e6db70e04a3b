"""`reach` for states that are written as a digit for each node."""

from collections.abc import Sequence

from motifctl.attractor_search import reachability
from motifctl.attractor_search.enumeration import attractor_after
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import value_of
from motifctl.circuit.random_walks import atoms_of
from motifctl.runtime.budget import Budget

__all__ = ["attractor_after", "reach"]


def reach(
    circuit: Circuit, start: str, goals: Sequence[Sequence[int]], budget: Budget
) -> str | None:
    """Return a state inside one of the spaces `goals` that `start` reaches, or None if none is."""
    end = reachability.reach(circuit, tuple(atoms_of(start)), goals, budget)
    return None if end is None else "".join([str(value_of(atom)) for atom in end])
