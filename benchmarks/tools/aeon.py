"""AEON: attractors, fates and control, by BDDs. It also referees disputed control sets."""

from biodivine_aeon import (
    AsynchronousGraph,
    AsynchronousPerturbationGraph,
    Attractors,
    BooleanNetwork,
    ColoredPerturbationSet,
    Control,
    Percolation,
    Reachability,
    VertexSet,
)

from benchmarks import answers
from benchmarks.answers import Space
from benchmarks.query import MIN_ROBUSTNESS, Query, Readout

DISTRIBUTION = "biodivine_aeon"


def attractor_count(query: Query) -> Readout:
    network = _load(query)
    found = _attractors(network)
    return lambda: answers.of_spaces(_fixed_nodes(network, found))


attractor_list = attractor_count


def free_attractor_count(query: Query) -> Readout:
    graph, found, settings = _attractors_by_setting(query)
    count = sum(one.colors().cardinality() for one in found)
    return lambda: {"count": count * settings // graph.mk_unit_colors().cardinality()}


def fates(query: Query) -> Readout:
    graph, found, _ = _attractors_by_setting(query)
    (node,) = query.target
    settings = dict.fromkeys((0, 1, "osc"), graph.mk_empty_colors())
    for attractor in found:
        off, on = (attractor.intersect(graph.mk_subspace({node: v})).colors() for v in (0, 1))
        for fate, colors in {0: off.minus(on), 1: on.minus(off), "osc": on.intersect(off)}.items():
            settings[fate] = settings[fate].union(colors)
    every = graph.mk_unit_colors().cardinality()
    return lambda: answers.of_shares(
        {
            str(fate): one.cardinality() / every
            for fate, one in settings.items()
            if not one.is_empty()
        }
    )


def basins(query: Query) -> Readout:
    """The constants are at their values. What follows from them is not, so nothing is inlined."""
    network = _load(query).infer_valid_graph()
    graph = AsynchronousGraph(network)
    rules = {node: graph.mk_update_function(node) for node in network.variable_names()}
    starts = graph.mk_subspace(
        {node: rule.is_true() for node, rule in rules.items() if rule.is_true() or rule.is_false()}
    )
    trap = graph.mk_subspace(Percolation.percolate_subspace(graph, {}))
    found, inside = Attractors.attractors(graph, trap), graph.restrict(starts)
    weak = [starts] if len(found) == 1 else [Reachability.reach_bwd(inside, one) for one in found]
    once = twice = graph.mk_empty_colored_vertices()
    for states in weak:
        once, twice = once.union(states), twice.union(once.intersect(states))
    counts = [(states.minus(twice).cardinality(), states.cardinality()) for states in weak]
    return lambda: answers.of_basins(
        (one.vertices().enclosing_named_subspace(), one.cardinality(), *both)
        for one, both in zip(found, counts, strict=True)
    )


def exact_control(query: Query) -> Readout:
    return _minimal_sets(_phenotype_control(query, _load(query), "forbidden")[1], query)


def oscillation_control(query: Query) -> Readout:
    return _minimal_sets(_phenotype_control(query, _load(query), "required")[1], query)


def robust_control(query: Query) -> Readout:
    graph, found = _phenotype_control(query, _inputs_as_parameters(query), "forbidden")

    def readout() -> answers.Answer:
        # Its own robustness is rounded, so the shares are counted here.
        every = graph.mk_unit_colors().cardinality()
        small = found.select_by_size(query.max_size, up_to=True)
        shares = {
            frozenset(hold.perturbed_named_dict().items()): colors.cardinality() / every
            for hold, _, colors in small.select_by_robustness(0.99 * MIN_ROBUSTNESS)
        }
        robust = answers.minimal(dict(hold) for hold in shares if shares[hold] >= MIN_ROBUSTNESS)
        return answers.of_shares(
            {answers.spell(hold): shares[frozenset(hold.items())] for hold in robust}
        )

    return readout


def unknown_control(query: Query) -> Readout:
    network = _load(query).infer_valid_graph()
    for node in query.unknown:
        network.set_update_function(node, None)
        for source in network.predecessors(node):
            if not network.find_regulation(source, node)["essential"]:
                network.remove_regulation(source, node)
    allowed = [node for node in network.variable_names() if node not in query.forbid]
    graph = AsynchronousPerturbationGraph(network.name_implicit_parameters(), allowed)
    phenotype = graph.mk_subspace_vertices(dict(query.target))
    found = Control.phenotype_permanent(graph, phenotype, "forbidden", query.max_size)

    def readout() -> answers.Answer:
        every = graph.mk_unit_colors().cardinality()
        small = found.select_by_size(query.max_size, up_to=True).select_by_robustness(0.99)
        holds = (hold for hold, _, colors in small if colors.cardinality() == every)
        return answers.of_sets(answers.minimal(hold.perturbed_named_dict() for hold in holds))

    return readout


def instant_control(query: Query) -> Readout:
    graph = _perturbable(query, _load(query))
    return _minimal_sets(Control.attractor_one_step(graph, *_ends(query, graph)), query)


def temporary_control(query: Query) -> Readout:
    graph = _perturbable(query, _load(query))
    return _minimal_sets(Control.attractor_temporary(graph, *_ends(query, graph)), query)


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


def _inputs_as_parameters(query: Query) -> BooleanNetwork:
    """Load so that each setting of the inputs is a colour, and all are analysed at once."""
    return _load(query).inline_inputs(infer_inputs=True, repair_graph=True)


def _attractors_by_setting(query: Query) -> tuple[AsynchronousGraph, list, int]:
    """Also return the number of settings: inlining drops an input that has no effect."""
    network = _inputs_as_parameters(query).infer_valid_graph()
    graph = AsynchronousGraph(network)
    inputs = _load(query).variable_count() - network.variable_count()
    return graph, Attractors.attractors(graph), 2**inputs


def _perturbable(query: Query, network: BooleanNetwork) -> AsynchronousPerturbationGraph:
    # Constants are not inlined here, as they can be held too.
    allowed = [node for node in network.variable_names() if node not in query.forbid]
    return AsynchronousPerturbationGraph(network.infer_valid_graph(), allowed)


def _phenotype_control(
    query: Query, network: BooleanNetwork, oscillation: str
) -> tuple[AsynchronousPerturbationGraph, ColoredPerturbationSet]:
    graph = _perturbable(query, network)
    phenotype = graph.mk_subspace_vertices(dict(query.target))
    return graph, Control.phenotype_permanent(graph, phenotype, oscillation, query.max_size)


def _ends(query: Query, graph: AsynchronousPerturbationGraph) -> list[VertexSet]:
    return [graph.mk_subspace_vertices(dict(state)) for state in (query.start, query.target)]


def _minimal_sets(found: ColoredPerturbationSet, query: Query) -> Readout:
    """AEON gives every hold that works. Listing them and keeping the minimal ones is not timed."""
    return lambda: answers.of_sets(
        answers.minimal(
            hold.perturbed_named_dict()
            for hold in found.select_by_size(query.max_size, up_to=True).perturbations()
        )
    )
