"""Stable motif blocking, as in the paper: oppose the motifs on the way to an unwanted fate."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from motifctl.attractor_search.blocks import inputs_of, is_input
from motifctl.attractor_search.problem import pattern_of
from motifctl.circuit.circuit import Circuit
from motifctl.circuit.literals import (
    Atoms,
    literal_of,
    literals_of,
    node_of,
    opposite,
    signal_of,
    value_of,
)
from motifctl.circuit.reduction import Reduction
from motifctl.control.motif.commitment import Commitment
from motifctl.model.extended import with_readout
from motifctl.model.graph import reachable, strong_components
from motifctl.model.network import Network
from motifctl.model.space import Space
from motifctl.model.target import Target
from motifctl.motifs.components import Component, MotifFinder, independent_groups, reduced_network
from motifctl.runtime import tuning
from motifctl.runtime.workspace import Unproven, Workspace


def blocking_candidates(network: Network, target: Target, workspace: Workspace) -> Iterator[Space]:
    """Yield the negation of each state of a motif on a path to an attractor that meets the target.

    Raises `Unproven` at the end if some stage could not be judged, so that one may be missing.
    """
    network, target = with_readout(network, target)
    fixed, root = reduced_network(network.upstream(target.nodes), workspace.budget)
    if any(fixed.get(node, value) != value for node, value in target.space.items()):
        return
    if not fixed.keys().isdisjoint(target.oscillating):
        return
    circuit = root.circuit
    search = _MotifAtoms(circuit, target, workspace)
    bounding = _bounding(search, root, target, workspace)
    while search.pending:
        yield from (circuit.space([opposite(atom)]) for atom in search.advance())
        if search.is_stalled:
            next(bounding, None)
    if search.commitment.unproven:
        raise Unproven


def _bounding(
    search: "_MotifAtoms", root: Reduction, target: Target, workspace: Workspace
) -> Iterator[None]:
    """Search a circuit with fewer inputs, stage by stage. What it lacks, `search` may give up."""
    if (cut := _without_input_logic(root, target)) is None:
        return
    bound = _MotifAtoms(cut, target, workspace)
    while bound.pending:
        list(bound.advance())
        yield
    if not bound.commitment.unproven:
        search.give_up(root.circuit.atoms(one)[0] for one in bound.never_found())


def _without_input_logic(root: Reduction, target: Target) -> Circuit | None:
    """Return the circuit in which each node that merely follows the inputs is itself an input.

    It can do all that the real one can, so an atom that is in none of its motifs on the way to the
    target is in no real one. Return None if it would not have fewer inputs.
    """
    circuit = root.circuit
    cycles = root.feedback_components(range(len(circuit.operands)))
    inner = [literal_of(one[0], 1) for one in cycles if not is_input(circuit, one[0])]
    below = set(map(signal_of, reachable(inner, circuit.users.__getitem__)))
    operands = [
        one if signal in below or signal >= circuit.size else (literal_of(signal, 1),)
        for signal, one in enumerate(circuit.operands)
    ]
    whole = Reduction.nothing_fixed(Circuit(circuit.names, operands))
    judged = map(node_of, circuit.atoms(dict.fromkeys(target.nodes, 0)))
    cut = whole.residual(whole.upstream([*below, *judged]))
    return cut if len(inputs_of(cut)) < len(inputs_of(circuit)) else None


class _Edge(NamedTuple):
    """A `motif` of the stage `parent`, which may help to find the atoms that are `wanted`.

    Only the `components` bear on those. The `hopeless` atoms are in no motif on the way there.
    """

    parent: Reduction
    motif: Atoms
    components: list[Component] | None
    wanted: set[int]
    hopeless: set[int]


class _MotifAtoms:
    """The search for the atoms of the motifs on edges into stages that lead to the target.

    It goes into a stage only for the sake of atoms that are neither found nor hopeless, and only
    by motifs upstream of them, as any other can but close paths. So it seldom goes through the
    settings of the inputs. Each independent group of components is explored with the others free.
    """

    def __init__(self, circuit: Circuit, target: Target, workspace: Workspace) -> None:
        self.commitment = Commitment(circuit, pattern_of(circuit, target), workspace)
        self._finder = MotifFinder(circuit, workspace.budget)
        self._state = circuit.atoms(target.attractor.state) if target.attractor else None
        self._found: set[int] = set()  # with those that were given up
        self._verdicts: dict[bytes, bool] = {}
        self._seen: set[object] = set()
        self._idle = 0  # stages since the last find
        root = Reduction.nothing_fixed(circuit)
        contrary = root.causes(map(opposite, self._state or self.commitment.target.always))
        self.pending = [_Edge(root, (), None, set(range(2 * circuit.size)), set(contrary))]

    @property
    def is_stalled(self) -> bool:
        """Whether so many stages have brought nothing that it pays to prove atoms hopeless."""
        return self._idle > tuning.IDLE_STAGES

    def advance(self) -> Iterator[int]:
        """Go into one more stage, and yield the new atoms."""
        finder, edge = self._finder, self.pending.pop()
        finder.budget.report(f"{len(self._verdicts):,} stages")
        if edge.wanted <= self._found:
            return
        self._idle += 1
        stage = edge.parent.fix(edge.motif)
        if edge.motif and not self._leads_there(stage):
            return
        for group in independent_groups(stage, finder.components(stage, edge.components)):
            if (key := (stage.key, frozenset(group))) in self._seen:
                continue
            self._seen.add(key)
            wanted, hopeless = set[int](), set(edge.hopeless)
            for component in group:
                atoms = edge.wanted.intersection(_literals(component)) - hopeless - self._found
                yield from self._at_once(stage, component, atoms)
                wanted |= self._promising(stage, component, atoms - self._found, hopeless)
            nearest = {one: at for at, one in enumerate(stage.upstream(map(node_of, wanted)))}
            group = [one for one in group if one.signals[0] in nearest]
            group.sort(key=lambda one: -nearest[one.signals[0]])
            motifs = filter(hopeless.isdisjoint, finder.motifs(stage, group))
            self.pending += [_Edge(stage, motif, group, wanted, hopeless) for motif in motifs]

    def never_found(self) -> Iterator[Space]:
        """Yield the states that have not been found, but for those of inputs."""
        circuit = self._finder.circuit
        atoms = set(range(2 * circuit.size)) - self._found
        return (circuit.space([one]) for one in atoms if not is_input(circuit, node_of(one)))

    def give_up(self, atoms: Iterable[int]) -> None:
        """Look no further for some atoms."""
        self._found.update(atoms)

    def _leads_there(self, stage: Reduction) -> bool:
        if self._state is not None:
            return not stage.contradicts(self._state)
        if stage.key not in self._verdicts:
            self._verdicts[stage.key] = self.commitment.allows(stage)
        return self._verdicts[stage.key]

    def _at_once(self, stage: Reduction, component: Component, atoms: set[int]) -> Iterator[int]:
        """Yield the new atoms of a component's motifs, as far as those have one of `atoms`."""
        found = self._found
        for motif in () if not atoms else self._finder.motifs(stage, [component]):
            self._finder.budget.check()
            new = sorted(set(motif) - found)
            if not atoms.isdisjoint(new) and self._leads_there(stage.fix(motif)):
                found.update(new)
                self._idle = 0
                yield from new

    def _promising(
        self, stage: Reduction, component: Component, atoms: set[int], hopeless: set[int]
    ) -> set[int]:
        """Return those of some atoms that may be in a later motif. Add others to `hopeless`."""
        atoms = atoms and atoms & _on_cycles(stage, component, hopeless)
        if not (atoms and self.is_stalled):
            return atoms
        for atom in sorted(atoms):
            self._finder.budget.check()
            if atom not in hopeless and not self._goes_with(stage, atom):
                hopeless.update(stage.causes([atom]))
        return atoms & _on_cycles(stage, component, hopeless)

    def _goes_with(self, stage: Reduction, atom: int) -> bool:
        """Whether a trap space in a stage may fix an atom, and have an attractor of the target."""
        if stage.fix([atom]).contradicts([stage.circuit.support(atom), *(self._state or ())]):
            return False
        return self._state is not None or self.commitment.may_allow(stage, atom)


def _literals(component: Component) -> list[int]:
    return [literal for signal in component.signals for literal in literals_of(signal)]


def _on_cycles(stage: Reduction, component: Component, hopeless: set[int]) -> set[int]:
    """Return the literals on cycles of support that need no hopeless atom. A motif has no other."""
    circuit, lost, graph = stage.circuit, set(hopeless), dict[int, list[int]]()
    for literal in _literals(component):  # a gate comes after its operands
        signal, is_on = signal_of(literal), value_of(literal)
        operands = circuit.operands[signal] if is_on else circuit.negated_operands[signal]
        reasons = [one for one in operands if one not in lost and not stage.sure[opposite(one)]]
        if literal in lost or len(reasons) < (len(operands) if is_on else 1):
            lost.add(literal)
        else:
            graph[literal] = reasons
    cycles = (one for one in strong_components(graph) if len(one) > 1 or one[0] in graph[one[0]])
    return set().union(*cycles)
