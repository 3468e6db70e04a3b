"""The analyses that can find their motifs in more than one way."""

from dataclasses import replace

from motifctl.budget import Budget
from motifctl.landscape.diagram import Diagram, solve_diagram
from motifctl.landscape.engines import ENGINES, EngineName, check_engine
from motifctl.landscape.motifs import Motifs, solve_motifs
from motifctl.model.network import Network
from motifctl.result import gravest


def stable_motifs(
    network: Network,
    *,
    all: bool = False,
    engine: EngineName = "auto",
    max_cycle: int | None = None,
    max_union: int | None = None,
    limit: int | None = None,
    budget: Budget | None = None,
) -> Motifs:
    """Return the smallest sets of node states that sustain themselves once constants percolate.

    With `all`, return every distinct motif of the succession diagram. The engine `auto` is
    `asp`, clingo, except where the motifs are evident. `cycles` is the paper's procedure, and
    `max_cycle` and `max_union` are its cutoffs.

    >>> from motifctl import load
    >>> stable_motifs(load("switch").hold("Signal=1")).motifs
    [{'Mature': 1}, {'Diff': 0, 'Stem': 1}, {'Diff': 1, 'Stem': 0}]
    """
    cutoffs = check_engine(engine, max_cycle, max_union, limit)
    budget = budget or Budget()
    if engine == "cycles":
        from motifctl.studies.cycle_engine import cycle_motifs

        return cycle_motifs(network, all=all, **cutoffs, limit=limit or None, budget=budget)
    return solve_motifs(network, ENGINES[engine], all=all, limit=limit or None, budget=budget)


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
    """Return the graph of percolated spaces that sequences of motifs lead through.

    `attractors` adds those that avoid the motifs. With `compact`, a large product of
    independent parts is given by its `parts` alone. `limit` bounds the nodes listed, and
    those attractors.

    >>> from motifctl import load
    >>> succession_diagram(load("tlgl")).size
    DiagramSize(nodes=15, edges=30, leaves=3)
    """
    cutoffs = check_engine(engine, max_cycle, max_union, limit)
    budget = budget or Budget()
    if engine == "cycles":
        from motifctl.studies.cycle_engine import cycle_diagram

        diagram = cycle_diagram(network, **cutoffs, limit=limit or None, budget=budget)
    else:
        diagram = solve_diagram(
            network, ENGINES[engine], compact=compact, limit=limit or None, budget=budget
        )
    if not attractors:
        return diagram
    from motifctl.landscape.attractors import motif_avoidant_attractors

    avoidant = motif_avoidant_attractors(network, limit or None, budget)
    stopped = gravest([avoidant.stopped, diagram.stopped])
    return replace(diagram, motif_avoidant=avoidant.attractors, stopped=stopped)
