"""What is asked of an attractor, and the evidence that there is such a one."""

from typing import NamedTuple

from motifctl.circuit.lemma import Goal, TrapLemma
from motifctl.circuit.literals import Atoms, node_of, opposite
from motifctl.circuit.reduction import Reduction


class Pattern(NamedTuple):
    """How some nodes behave in an attractor.

    Each atom of `always` is in all its states. For each space of `not_always`, it has a state
    outside that space. So a node oscillates if each of its two atoms is such a space.
    Unless `steady` is None, it says whether the attractor is a fixed point of the whole circuit.
    """

    always: Atoms = ()
    not_always: tuple[Atoms, ...] = ()
    steady: bool | None = None

    @property
    def nodes(self) -> list[int]:
        """The nodes that the pattern speaks of."""
        return sorted({node_of(atom) for one in (self.always, *self.not_always) for atom in one})

    def negation(self) -> list["Pattern"]:
        """Return patterns such that an attractor fails this one exactly if it fits one of them."""
        others = [Pattern(space) for space in self.not_always]
        others += [] if self.steady is None else [Pattern(steady=not self.steady)]
        return [Pattern((), (self.always,)), *others] if self.always else others

    def clauses(self) -> list[Atoms]:
        """Return sets of atoms. If a trap space fixes an atom of each, all its attractors fit."""
        assert self.steady is None, "which nodes must be fixed for that depends on the circuit"
        leaving = [tuple(map(opposite, space)) for space in self.not_always]
        return [*((atom,) for atom in self.always), *leaving]

    def impossible_in(self, trap: Reduction) -> bool:
        """Whether the nodes that a trap space fixes already keep its attractors from fitting."""
        return trap.contradicts(self.always) or any(map(trap.fixes, self.not_always))


class Evidence(NamedTuple):
    """An attractor that fits a pattern. It lies in the trap space that is the cube of `lemma`.

    There is one under every hold to which the lemma applies. Each state of that trap space that
    has the atoms `state` can reach one. Mostly `state` is empty: all attractors there fit.
    """

    lemma: TrapLemma
    state: Atoms = ()

    @property
    def goal(self) -> Goal:
        """The subspace from which the attractor can surely be reached."""
        return Goal(self.lemma.cube.union(self.state), self.lemma.needed, self.lemma.blockers)
