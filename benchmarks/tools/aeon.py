"""AEON: attractors and exact control, by BDDs. It also referees disputed control sets."""

from biodivine_aeon import (
    AsynchronousGraph,
    AsynchronousPerturbationGraph,
    Attractors,
    BooleanNetwork,
    Control,
    Percolation,
)

from benchmarks import answers
from benchmarks.answers import Space
from benchmarks.query import Query, Readout

DISTRIBUTION = "biodivine_aeon"


def attractor_count(query: Query) -> Readout:
    network = _load(query)
    found = _attractors(network)
    return lambda: answers.of_spaces(_fixed_nodes(network, found))


attractor_list = attractor_count


def exact_control(query: Query) -> Readout:
    # Constants are not inlined here, as they can be held too.
    graph = AsynchronousPerturbationGraph(_load(query).infer_valid_graph())
    phenotype = graph.mk_subspace_vertices(dict(query.target))
    found = Control.phenotype_permanent(graph, phenotype, size_limit=query.max_size)
    # It gives every hold that works. Listing them and keeping the minimal ones is not timed.
    return lambda: answers.of_sets(
        answers.minimal(
            hold.perturbed_named_dict()
            for hold in found.select_by_size(query.max_size, up_to=True).perturbations()
        )
    )


def works(query: Query, hold: Space) -> bool:
    """Whether every attractor meets the query's target under `hold`."""
    network = _load(query)
    for node, value in hold.items():
        network.set_update_function(node, "true" if value else "false")
    upstream = network.backward_reachable(list(query.target))
    network = network.drop([node for node in network.variables() if node not in upstream])
    fixed = _fixed_nodes(network, _attractors(network))
    return all(query.target.items() <= space.items() for space in fixed)


def _load(query: Query) -> BooleanNetwork:
    return BooleanNetwork.from_bnet(query.path.read_text())


def _attractors(network: BooleanNetwork) -> list | None:
    """Return the attractors without the constant nodes, or None if all nodes are constant."""
    reduced = network.inline_constants().infer_valid_graph()  # the quicker order
    return Attractors.attractors(AsynchronousGraph(reduced)) if reduced.variable_count() else None


def _fixed_nodes(network: BooleanNetwork, attractors: list | None) -> list[Space]:
    """Return the nodes that each attractor fixes, with the inlined constants put back."""
    root = Percolation.percolate_subspace(AsynchronousGraph(network.infer_valid_graph()), {})
    constants = {network.get_variable_name(node): value for node, value in root.items()}
    if attractors is None:
        return [constants]
    return [constants | one.vertices().enclosing_named_subspace() for one in attractors]
