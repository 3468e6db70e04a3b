"""biobalm: succession diagrams, attractors and motif control."""

from biobalm import SuccessionDiagram
from biobalm.control import succession_control

from benchmarks import answers
from benchmarks.query import Query, Readout

DISTRIBUTION = "biobalm"


def diagram(query: Query) -> Readout:
    found = _load_by_motif(query)
    if not found.expand_bfs():
        raise RuntimeError("the diagram was not fully expanded")
    return lambda: answers.of_diagram(
        {node: found.node_data(node)["space"] for node in found.node_ids()}, found.dag.edges
    )


def attractor_count(query: Query) -> Readout:
    found = SuccessionDiagram.from_rules(query.path.read_text())
    found.expand_block()
    seeds = found.expanded_attractor_seeds()
    return lambda: {"count": sum(map(len, seeds.values()))}


attractor_list = attractor_count


def motif_control(query: Query) -> Readout:
    interventions = succession_control(_load_by_motif(query), dict(query.target))
    # It gives the drivers of each step of each sequence. Step 4 is left to the readout.
    return lambda: answers.of_sets(
        answers.minimal(
            {node: value for drivers in steps for node, value in drivers.items()}
            for intervention in interventions
            for steps in intervention.all_control_strategies()
        )
    )


def _load_by_motif(query: Query) -> SuccessionDiagram:
    """Load so that each state of an input is a motif. By default, one step fixes all inputs."""
    config = SuccessionDiagram.default_config() | {"auto_expand_source_nodes": False}
    return SuccessionDiagram.from_rules(query.path.read_text(), config=config)
