"""Step 3 of stable motif control: the smallest parts of a motif that lock all of it."""

from collections.abc import Collection, Container, Iterable, Sequence

from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import Atoms, opposite, signal_of, value_of
from motifctl.circuit.reduction import Reduction
from motifctl.runtime.budget import Budget


class Drivers:
    """Finds driver sets in one circuit, and remembers them under the rules that they rest on."""

    def __init__(self, budget: Budget, allowed: Container[int] | None = None) -> None:
        self._budget = budget
        self._allowed = allowed
        self._known: dict[object, list[Atoms]] = {}

    def of(self, space: Reduction, motif: Atoms, most: int | None = None) -> list[Atoms]:
        """Return the minimal allowed subsets, of up to `most` atoms, that percolate to a motif."""
        allowed = [atom for atom in motif if self._allowed is None or atom in self._allowed]
        if len(motif) == 1 or not allowed:
            return [motif] if allowed else []
        alone = self._lone_drivers(space, motif, allowed)
        rest = [atom for atom in allowed if atom not in alone]
        found: list[Atoms] = [(atom,) for atom in sorted(alone)]
        if most == 1 or len(rest) < 2 or not space.fix(rest).fixes(motif):
            return found
        if len(rest) == 2:
            return [*found, tuple(rest)]
        facts = derivations(space.circuit, motif, set(space.fix(motif).newly_fixed), space.sure)
        key = motif, most, tuple(facts["all"]), tuple(facts["any"])
        if key not in self._known:
            self._known[key] = minimal_holds(facts, motif, rest, most, self._budget)
        return found + self._known[key]

    def _lone_drivers(self, space: Reduction, motif: Atoms, allowed: list[int]) -> set[int]:
        """Most driver sets have one atom, and a percolation each settles those."""
        enough, too_weak = set[int](), set[int]()
        for atom in allowed:
            if atom not in too_weak and atom not in enough:
                self._budget.check()
                held = space.fix([atom])
                if held.fixes(motif):
                    enough.update(space.causes([atom]))
                else:
                    too_weak.update(held.newly_fixed)
        return enough.intersection(allowed)


def derivations(
    circuit: Circuit, goals: Iterable[int], possible: Container[int], given: Sequence[int]
) -> dict[str, list[tuple[int, int]]]:
    """Return how `goals` can follow from `possible` literals, beside those flagged in `given`."""
    facts: dict[str, list[tuple[int, int]]] = {"all": [], "any": []}
    found = list(goals)
    seen = set(found)
    for literal in found:
        operands = circuit.operands[signal_of(literal)]
        if value_of(literal):
            reasons = [operand for operand in operands if not given[operand]]
            reasons = reasons if all(reason in possible for reason in reasons) else []
        else:
            reasons = [one for one in map(opposite, operands) if one in possible]
        facts["all" if value_of(literal) else "any"] += [(literal, reason) for reason in reasons]
        found += [reason for reason in reasons if reason not in seen]
        seen.update(reasons)
    return facts


def minimal_holds(
    facts: dict[str, list[tuple[int, int]]],
    goals: Collection[int],
    allowed: Collection[int],
    most: int | None,
    budget: Budget,
) -> list[Atoms]:
    """Return the minimal sets of `allowed` atoms from which all `goals` are derived."""
    from motifctl.solvers.asp import Program  # clingo is slow to import, and seldom needed

    question = {"motif": goals, "allowed": allowed, "most": [] if most is None else [most]}
    found = Program("drivers", {**facts, **question}, "minimal", budget).answer_sets()
    return sorted(tuple(sorted(atoms)) for atoms in found)
