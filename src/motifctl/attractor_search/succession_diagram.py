"""The public `succession_diagram`, which can add the motif-avoidant attractors to the diagram.

The diagram itself is built in `motifs/succession_diagram.py`.
"""

from dataclasses import replace

from motifctl.formats.analysis import analysis
from motifctl.model.network import Network
from motifctl.motifs.engines import ENGINES, EngineName, check_engine
from motifctl.motifs.succession_diagram import Diagram, solve_diagram
from motifctl.runtime.budget import Budget
from motifctl.runtime.result import gravest


@analysis
def succession_diagram(
    network: Network,
    *,
    attractors: bool = False,
    compact: bool = False,
    engine: EngineName = "auto",
    max_cycle: int | None = None,
    max_union: int | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
) -> Diagram:
    """Return the stages that sequences of stable motifs lead through, as a graph.

    `attractors` adds the attractors that lie in no leaf. With `compact`, a large product of
    independent parts is given by its `parts` alone. `limit` bounds the stages listed, and
    those attractors. The engines are as for `stable_motifs`.

    >>> from motifctl import load
    >>> succession_diagram(load("tlgl")).size
    DiagramSize(nodes=15, edges=30, leaves=3)
    """
    cutoffs = check_engine(engine, max_cycle, max_union, limit)
    budget = budget or Budget()
    if engine == "cycles":
        from motifctl.motifs.cycle_engine import cycle_diagram

        diagram = cycle_diagram(network, **cutoffs, limit=limit or None, budget=budget)
    else:
        diagram = solve_diagram(
            network, ENGINES[engine], compact=compact, limit=limit or None, budget=budget
        )
    diagram = replace(diagram, network=network)
    if not attractors:
        return diagram
    from motifctl.attractor_search.attractors import motif_avoidant_attractors

    avoidant = motif_avoidant_attractors(network, limit or None, budget)
    stopped = gravest([avoidant.stopped, diagram.stopped])
    return replace(diagram, motif_avoidant=avoidant.attractors, stopped=stopped)
