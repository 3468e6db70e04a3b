import fake_clock
import pytest
from networks import network, random_network

from motifctl import Budget, Stop, control_sets, load, stable_motifs, succession_diagram

MANY_INPUTS = " / ".join(f"x{i}, x{i}" for i in range(40))


def assert_engines_agree(net):
    diagram = succession_diagram(net, engine="cycles")
    motifs = stable_motifs(net, engine="cycles", all=True)
    assert diagram.complete and motifs.complete
    for engine in ("asp", "sat"):
        assert succession_diagram(net, engine=engine) == diagram
        assert stable_motifs(net, engine=engine, all=True) == motifs


@pytest.mark.parametrize("model", ["tlgl", "th", "switch", "unstable", "incomplete"])
def test_the_engines_agree_on_the_bundled_models(model):
    assert_engines_agree(load(model))


@pytest.mark.parametrize("seed", range(100))
def test_the_engines_agree_on_random_networks(seed):
    assert_engines_agree(random_network(seed, largest=7))


@pytest.mark.parametrize("model", ["tlgl", "th"])
def test_the_engines_agree_on_control_of_the_case_studies(model):
    net = load(model)
    for phenotype in net.phenotypes:
        answers = [control_sets(net, phenotype, engine=one) for one in ("cycles", "asp", "sat")]
        assert answers[0].complete and answers[0].sets
        assert answers[0] == answers[1] == answers[2]


@pytest.mark.parametrize("seed", range(60))
def test_the_engines_agree_on_control_of_random_networks(seed):
    net = random_network(seed, largest=6, xor=0.4)
    target = {"n0": seed % 2, "n1": 1} if seed % 3 else {"n0": seed % 2}
    assert control_sets(net, target, engine="cycles") == control_sets(net, target)


@pytest.mark.parametrize(
    ("rules", "target", "sets"),
    [
        ("A, !A & !B / B, !A & !B / s, s / C, (A & B) | s", "C=0", [{"s": 0}]),
        ("a, (!a & !b) | c / b, (!a & !b) | c / c, a & b", "a=1,b=1", [{"c": 1}, {"a": 1, "b": 1}]),
        ("k, 1 / w, k & w / z, !k", "z=0", [{}]),
        ("k, 1 / w, k & w / z, !k", "z=1", []),
        (
            "a, !b / b, !a / c, c | (a & d) / d, d / " + MANY_INPUTS,
            "c=1",
            [{"c": 1}, {"a": 1, "d": 1}, {"b": 0, "d": 1}],
        ),
    ],
)
def test_control_of_tricky_networks(rules, target, sets):
    found = control_sets(network(rules), target, engine="cycles")
    assert (found.sets, found.complete) == (sets, True)


def test_a_wide_rule_is_bad_input_for_this_engine(cli, model_file):
    path = model_file("y, " + " | ".join(f"a{i}" for i in range(40)))
    outcome = cli("motifs", path, "--engine", "cycles")
    assert outcome.status == 2 and "the rule of y is too wide" in outcome.err


def test_a_cutoff_makes_the_answer_partial_and_invents_no_leaf():
    ring = network("a, d / b, a / c, b / d, c")
    assert len(stable_motifs(ring, engine="cycles", max_cycle=4).motifs) == 2
    short = stable_motifs(ring, engine="cycles", max_cycle=3)
    assert (short.motifs, short.stopped) == ([], Stop.CUTOFF)
    diagram = succession_diagram(ring, engine="cycles", max_cycle=3)
    assert [node.leaf for node in diagram.nodes] == [False]
    assert succession_diagram(ring, engine="cycles", max_cycle=4).sequences == 2


def test_limits_cut_an_endless_diagram_short():
    net = network(MANY_INPUTS)
    diagram = succession_diagram(net, engine="cycles", limit=5)
    assert (len(diagram.nodes), diagram.stopped) == (5, Stop.LIMIT)
    assert not any(node.leaf for node in diagram.nodes)
    motifs = stable_motifs(net, engine="cycles", all=True, limit=3)
    assert (len(motifs.motifs), motifs.stopped) == (3, Stop.LIMIT)
    for seconds in (0, 0.1):
        with fake_clock.counting(0.0001):
            diagram = succession_diagram(net, engine="cycles", budget=Budget(seconds))
        assert diagram.stopped is Stop.TIME
