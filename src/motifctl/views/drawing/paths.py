"""Finding the stages of a diagram from which a target can still be met."""

from collections.abc import Mapping

from motifctl.attractor_search.problem import pattern_of
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.reduction import Reduction
from motifctl.control.motif.commitment import Commitment
from motifctl.model.extended import with_readout
from motifctl.model.network import Network
from motifctl.model.space import lies_within
from motifctl.model.target import Target
from motifctl.runtime.budget import Budget, Stoppable
from motifctl.runtime.result import Stop, gravest
from motifctl.runtime.workspace import Workspace
from motifctl.views.drawing.stages import Stage, StageGraph


def mark_paths(
    graph: StageGraph, network: Network, targets: Mapping[str, Target], budget: Budget
) -> None:
    """Tell each stage the targets that some attractor inside it is proven to meet."""
    stages = list(zip(graph.stages, graph.leaving(), strict=True))
    for done, (name, target) in enumerate(targets.items()):
        with Stoppable() as work:
            search = _Search(network, target, budget.share(1 / (len(targets) - done)))
            for stage, edges in reversed(stages):
                is_on_the_way = any(name in graph.stages[one.target].targets for one in edges)
                if is_on_the_way or search.is_met_inside(stage):
                    stage.targets.append(name)
            work.stopped = Stop.UNPROVEN if search.is_unproven else None
        graph.stopped = gravest([graph.stopped, work.stopped])


class _Search:
    """Looks for an attractor that meets one target, in the part of the network upstream of it."""

    def __init__(self, network: Network, target: Target, budget: Budget) -> None:
        self._target = target
        network, plain = with_readout(network, target)
        self._circuit = circuit = compile_circuit(network.upstream(network.judged(plain)), budget)
        self._budget = budget
        self._commitment = Commitment(circuit, pattern_of(circuit, plain), Workspace(budget))
        self._gave_up = False

    @property
    def is_unproven(self) -> bool:
        """Whether some answer was "no" only for want of a proof."""
        return self._gave_up or bool(self._commitment.unproven)

    def is_met_inside(self, stage: Stage) -> bool:
        """Whether some attractor inside the stage is proven to meet the target."""
        self._budget.check()
        target = self._target
        if target.attractor is not None and target.is_space:
            return lies_within(target.attractor.state, stage.fixed)
        if stage.attractor is not None:
            is_met = target.met_by(stage.attractor)
            self._gave_up |= is_met is None
            return bool(is_met)
        space = Reduction.root(self._circuit, self._circuit.atoms(stage.fixed))
        return self._commitment.allows(space)
