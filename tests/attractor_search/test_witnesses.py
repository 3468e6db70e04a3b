"""The exact search for attractors in which some nodes behave in given ways."""

import random

from networks import seeds, unusual_network

from motifctl import Budget
from motifctl.attractor_search.reachability import Reachability
from motifctl.attractor_search.witnesses import witnesses
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.reduction import diagram_root
from motifctl.reference.state_graph import StateGraph
from motifctl.runtime.workspace import Workspace


def test_witnesses_cover_exactly_the_wanted_attractors():
    for seed in seeds(150):
        net, rng, workspace = unusual_network(seed, 3, 7), random.Random(seed), Workspace()
        root, every = diagram_root(net, workspace.budget), StateGraph(net).attractors()
        for _ in range(4):
            nodes = rng.sample(net.nodes, rng.randint(1, 2))
            wanted = {node: rng.sample([0, 1, "osc"], rng.randint(1, 2)) for node in nodes}
            covered = set()
            for trap, state in witnesses(root, {net.index[n]: wanted[n] for n in nodes}, workspace):
                space = root.circuit.space([*trap.atoms, *state]).items()
                met = {i for i, one in enumerate(every) if any(space <= s.items() for s in one)}
                assert met, seed
                covered |= met
            assert covered == {
                i
                for i, one in enumerate(every)
                if all(one.fixed.get(node, "osc") in wanted[node] for node in nodes)
            }, seed


def test_a_union_of_spaces_reaches_the_attractors_of_the_state_graph():
    for seed in seeds(40):
        net, rng = unusual_network(seed, 3, 6), random.Random(seed)
        circuit, explicit = compile_circuit(net, Budget()), StateGraph(net)
        starts = [{node: rng.randrange(2) for node in net.nodes} for _ in range(2)]
        graph = Reachability(circuit, Budget())
        reached = graph.forward(graph.inside(map(circuit.atoms, starts)), 10**6, ())
        found = [
            one
            for one in explicit.attractors()
            if graph.pick(reached & graph.inside([circuit.atoms(next(iter(one)))]))
        ]
        expected = explicit.reachable_attractors(starts)
        assert sorted(map(str, map(list, found))) == sorted(map(str, map(list, expected))), seed


def test_a_path_is_made_of_real_updates_and_leaves_held_nodes_alone():
    lengths = []
    for seed in seeds(100):
        net, rng = unusual_network(seed, 4, 7), random.Random(seed)
        circuit = compile_circuit(net, Budget())
        graph = Reachability(circuit, Budget())
        start = {node: rng.randrange(2) for node in net.nodes[1:]}
        hold, goal = ({n: rng.randrange(2) for n in rng.sample(net.nodes, k)} for k in (1, 2))
        held, inside = circuit.atoms(hold), graph.inside([circuit.atoms(goal)])
        starts = graph.overwrite(graph.inside([circuit.atoms(start)]), held)
        layers, reached = (
            graph.explore(starts, inside, 10**6, held),
            graph.forward(starts, 10**6, held),
        )
        end = graph.pick(layers[-1][1] & inside)
        assert (end is None) == (
            graph.pick(graph.backward(inside, reached, 10**6, held) & starts) is None
        )
        if end is None:
            assert graph.pick(reached & inside) is None
            continue
        found = graph.path(layers, end)
        state = circuit.space(found[0])
        assert (start | hold).items() <= state.items()
        for atom in found[1]:
            ((node, value),) = circuit.space([atom]).items()
            assert node not in hold and state[node] != value == net.rules[node].evaluate(state)
            state[node] = value
        assert goal.items() <= state.items()
        lengths.append(len(found[1]))
    assert max(lengths) > 3
