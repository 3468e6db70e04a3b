import pytest
from networks import network, random_network

from motifctl import Budget, Stop, load, stable_motifs, succession_diagram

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
        assert succession_diagram(net, engine="cycles", budget=Budget(seconds)).stopped is Stop.TIME
