"""Path lemmas, replayed on the rules as written, and the attractors that they rule out."""

import random
from itertools import product

import pytest
from brute import Brute
from networks import random_network, seeds, unusual_network, with_inputs

from motifctl import Budget
from motifctl.attractor_search.behaviours import AttractorFinder, Pattern
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.walks import Walker
from motifctl.runtime.question import Question


def network_for(seed):
    net = (unusual_network if seed % 2 else random_network)(seed, 3, 6)
    return with_inputs(net, seed, seed % 3)


@pytest.mark.parametrize("walks", ["work", "fail"])
def test_settings_with_a_fitting_attractor_equal_brute_force(walks, monkeypatch):
    if walks == "fail":
        monkeypatch.setattr(Walker, "walk", lambda *_, **__: None)
    for seed in seeds(60):
        net, rng = network_for(seed), random.Random(seed)
        circuit = compile_circuit(net, Budget())
        inner = [node for node in net.nodes if node not in net.inputs]
        finder = AttractorFinder(circuit, range(2 * circuit.size), Question())
        for _ in range(6 if inner else 0):
            hold = {node: rng.randint(0, 1) for node in rng.sample(inner, rng.randint(0, 1))}
            asked = {node: rng.choice([0, 1, None]) for node in rng.sample(net.nodes, 2)}
            fixed = {node: value for node, value in asked.items() if value is not None}
            moving = [{node: value} for node in asked.keys() - fixed for value in (0, 1)]
            pattern = Pattern(
                tuple(circuit.atoms(fixed)), tuple(tuple(circuit.atoms(one)) for one in moving)
            )
            attractors = Brute(net.hold(hold)).attractors
            for fits, patterns in ((True, [pattern]), (False, pattern.negation())):
                expected = {
                    tuple(one.fixed[node] for node in net.inputs)
                    for one in attractors
                    if all(one.fixed.get(node) == value for node, value in asked.items()) == fits
                }
                inputs = {net.index[node] for node in net.inputs}
                cubes = [
                    circuit.space(evidence.lemma.cube)
                    for one in patterns
                    for evidence in finder.find_all(one, circuit.atoms(hold), (), inputs)
                ]
                found = {
                    setting
                    for cube in cubes
                    for setting in product(
                        *([cube[v]] if v in cube else [0, 1] for v in net.inputs)
                    )
                }
                assert found == expected, seed
