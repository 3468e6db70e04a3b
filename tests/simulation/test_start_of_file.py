"""The start in a model's own file. The differential tests compare its proofs with brute force."""

from collections import Counter

import pytest
from simulation.test_asynchronous import assert_sampled
from simulation.test_rates import maboss

import motifctl
from motifctl import InputError, Ode, check, fates, loads, simulate

KEPT = "Node A {} Node B {} Node C {} Node D { logic = 0; } Node Same { logic = !(A ^ B); }"
JOINT = "[A, B].istate = 3 [1, 1], 1 [0, 0], 0 [0, 1]; [C].istate = 0.1 [1], 0.9 [0];"


def shares(found):
    return Counter({tuple(one.nodes.values()): one.fraction for one in found.distribution})


def test_runs_are_drawn_with_the_chances(tmp_path):
    net = maboss(tmp_path, KEPT, JOINT)
    drawn = shares(simulate(net, nodes="A,B,C,D", start="file", steps=0, runs=20_000))
    assert {way[0] == way[1] for way in drawn} == {True}
    for (a, _, c, _), share in drawn.items():  # D has a constant rule, but starts at random
        assert_sampled(round(20_000 * share), 20_000, (0.25, 0.75)[a] * (0.9, 0.1)[c] / 2)
    assert len(drawn) == 8


@pytest.mark.parametrize("options", [{}, {"rates": "file"}, {"ode": Ode(until=1)}])
def test_a_hold_overwrites_what_is_drawn(tmp_path, options):
    net = maboss(tmp_path, KEPT, JOINT)
    for found in (
        simulate(net, nodes="A,B", start="file", hold="A=0", runs=2000, **options),
        simulate(net.hold("A=0"), nodes="A,B", start="file", runs=2000, **options),
    ):
        assert found.levels["A"] == 0 and found.start == "file"
        assert_sampled(round(2000 * found.levels["B"]), 2000, 0.75)


def test_a_proof_takes_just_the_states_that_have_a_chance(tmp_path):
    net = maboss(tmp_path, KEPT, JOINT)
    assert check(net, "Same=1", start="file").permanent and not check(net, "Same=1").permanent
    assert fates(net, "Same", start="file").settings == 4
    verdict = check(net, "Same=1", hold="A=1", start="file", environments=True)
    assert verdict.robustness == 0.5


def test_a_later_istate_overwrites_an_earlier_one(tmp_path):
    net = maboss(tmp_path, KEPT, JOINT + "A.istate = 0; Nothing.istate = 1;")
    found = simulate(net, nodes="A,B", start="file", runs=2000)
    assert found.levels["A"] == 0
    assert_sampled(round(2000 * found.levels["B"]), 2000, 0.75)


def test_booleannet_start_lines():
    starts = "A = B = Random\nC = True\nD = False\nE = (0.3, 2, 0.5)\nF = (0.2, 2, 0.5)\n"
    net = loads(starts + "".join(f"{x}* = {x}\n" for x in "ABCDEFG"), format="booleannet")
    expected = {(same, same, 1, 0, 1, 0, free) for same in (0, 1) for free in (0, 1)}
    assert set(shares(simulate(net, nodes=net.nodes, start="file", runs=200))) == expected
    found = motifctl.attractors(net, start="file")
    assert {tuple(one.fixed.values()) for one in found} == expected
    assert "see --start file." in " ".join(simulate(net, "A=1", runs=1).notes)
    assert "see --" not in " ".join(simulate(net, "A=1", start="file", runs=1).notes)
    with pytest.raises(InputError, match="three numbers"):
        loads("A = (1.2.3, 1, 1)\nA* = A")


def test_a_model_without_a_start_says_so_and_a_phenotype_comes_first():
    switch = motifctl.load("switch")
    with pytest.raises(InputError, match="has no start"):
        check(switch, "mature", start="file")
    named = switch.with_phenotypes({"file": "Stem=1"})
    assert simulate(named, nodes="Stem", start="file", steps=0, runs=50).levels == {"Stem": 1}


def test_a_screen_does_not_resume_from_other_chances(tmp_path):
    options = {"start": "file", "only": "C", "runs": 5, "workers": 1, "output": tmp_path / "s.csv"}
    motifctl.screen(maboss(tmp_path, KEPT, JOINT), "Same=1", **options)
    with pytest.raises(InputError, match="other runs"):
        motifctl.screen(maboss(tmp_path, KEPT, JOINT.replace("3", "2")), "Same=1", **options)


def test_runs_end_as_those_of_maboss(tmp_path):
    cmaboss = pytest.importorskip("cmaboss")
    model = """
    Node A { logic = !B; rate_up = @logic ? $k * (1 + 4 * C) : 0; rate_down = B + C / 3; }
    Node B { rate_up = A ? exp(C, 5) : 0.1; rate_down = (A + C >= 1) ? 0.2 : log(9); }
    Node C { logic = A ^ B; }
    """
    config = "$k = 0.7; max_time = 0.8; [A, C].istate = 1 [0, 1], 1.4 [1, 0]; B.istate = -1;"
    found = simulate(maboss(tmp_path, model, config), nodes="A,B,C", start="file", rates="file")
    rival = cmaboss.MaBoSSSim(network_str=model, config_str=f"{config} sample_count = 100000;")
    theirs, _, names, *_ = rival.run(only_last_state=True).get_last_probtraj()
    assert len(names) == 8
    for name, share in zip(names, theirs[0], strict=True):
        way = tuple(int(node in name.split(" -- ")) for node in "ABC")
        assert shares(found)[way] == pytest.approx(share, abs=0.01)


def test_each_variant_starts_as_its_own_file_says(tmp_path):
    model = "Node I {} Node J {} Node X { logic = X | Y; } Node Y { logic = 0; }"
    # X can stay off only if it starts so, which it does in one of three settings of I and J.
    tied = "Y.istate = 0; [I, J, X].istate = 1 [0, 0, 0], 1 [0, 1, 1], 1 [1, 1, 1];"
    variants = {"tied": maboss(tmp_path, model, tied)}
    net = maboss(tmp_path, model, "X.istate = 1;")
    options = {"start": "file", "variants": variants, "max_size": 0}
    assert motifctl.control_sets(net, "X=1", min_robustness=0.6, **options).sets == [{}]
    assert motifctl.control_sets(net, "X=1", min_robustness=0.7, **options).sets == []
