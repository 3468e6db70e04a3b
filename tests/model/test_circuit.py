import random

import pytest
from brute import Brute, spaces_over
from networks import network, random_network

from motifctl import Budget, InputError
from motifctl.circuit import three_valued
from motifctl.circuit.circuit import compile_circuit
from motifctl.circuit.reduction import Reduction, enclosing_trap


def tangled_network(seed):
    """Deep rules over few nodes, so that most regulators have both signs."""
    rng = random.Random(seed)

    def expression(depth):
        if depth == 0:
            return rng.choice(["", "!"]) + rng.choice("abcde")
        parts = [expression(rng.randrange(depth)) for _ in range(rng.randint(2, 4))]
        return rng.choice(["", "!"]) + "(" + rng.choice(["&", "|"]).join(parts) + ")"

    return network(" / ".join(f"{node}, {expression(4)}" for node in "abcde"))


@pytest.mark.parametrize("diagrams", [True, False], ids=["by diagram", "by splitting"])
def test_three_valued_evaluation_is_exact_in_every_space(diagrams, monkeypatch):
    if not diagrams:
        monkeypatch.setattr(three_valued._Rewriter, "_diagram", lambda self, group: None)
    for seed in range(60):
        net = tangled_network(seed)
        brute, circuit = Brute(net), compile_circuit(net, Budget())
        for space in spaces_over(net.nodes):
            sure = Reduction.substitution(circuit, circuit.atoms(dict(space))).sure
            found = [atom for atom in range(10) if sure[circuit.support(atom)]]
            assert circuit.space(found).items() == brute.supported(space), seed


def test_percolation_under_any_hold_matches_the_definition():
    for seed in range(60):
        net = random_network(seed, 3, 5)
        brute, circuit = Brute(net), compile_circuit(net, Budget())
        for space in spaces_over(net.nodes):
            reduction = Reduction.root(circuit, circuit.atoms(dict(space)))
            assert reduction.space.items() == brute.percolate(space), seed


def test_the_enclosing_trap_is_the_smallest_around_a_space():
    for seed in range(40):
        net = random_network(seed, 3, 5)
        traps, circuit = Brute(net).traps(), compile_circuit(net, Budget())
        for space in spaces_over(net.nodes):
            found = enclosing_trap(circuit, circuit.atoms(dict(space)))
            assert circuit.space(found).items() == max(filter(space.issuperset, traps), key=len)


def test_a_rule_whose_diagram_explodes_in_the_written_order_is_still_exact():
    pairs = range(24)
    any_a = " | ".join(f"a{i}" for i in pairs)
    equal = " & ".join(f"(a{i} & b{i} | !a{i} & !b{i})" for i in pairs)
    circuit = compile_circuit(network(f"y, ({any_a} | !a0) & {equal} & (s | !s)"), Budget())
    same = {f"{side}{i}": i % 2 for side in "ab" for i in pairs}
    assert Reduction.root(circuit, circuit.atoms(same)).space["y"] == 1
    assert Reduction.root(circuit, circuit.atoms({"a7": 0, "b7": 1})).space["y"] == 0
    assert "y" not in Reduction.root(circuit, circuit.atoms({"a7": 1, "b7": 1})).space


def test_ten_thousand_alternating_brackets_need_no_recursion():
    depth = 10_000
    text = "".join(f"(x{i % 7} {'&|'[i % 2]} !" for i in range(depth)) + "z" + ")" * depth
    net = network(f"y, {text}")
    circuit = compile_circuit(net, Budget())
    state = dict.fromkeys(net.inputs, 1)
    assert Reduction.root(circuit, circuit.atoms(state)).space["y"] == net.rules["y"].evaluate(
        state
    )


@pytest.mark.parametrize("text", ["a=0,a=1", "a=2", "a=1;b=0", "a=1 b=0", "a", "=1", "c=1"])
def test_a_bad_space_is_refused(text):
    with pytest.raises(InputError):
        network("a, a / b, b").space(text)


def test_a_space_takes_every_spelling_of_a_value():
    net = network("a, a / b, b / c, c")
    assert net.space("c = ON, a=false", {"b": True}) == {"a": 0, "b": 1, "c": 1}
