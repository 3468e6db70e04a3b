"""The named mutants and starts of GINsim archives."""

from itertools import product

import pytest
from formats.samples import ginml, zipped

from motifctl import InputError, check, load, network_info, simulate, to_text

# x has three levels and tends to the level of s; y tends to 2 at x = 2, and else to 1 if x > 0.
GRAPH = ginml(
    '<node id="s" maxvalue="3" input="true"/><node id="x" maxvalue="3">',
    *(f'<value val="{level}"><exp str="s:{level}"/></value>' for level in (1, 2, 3)),
    '</node><node id="y" maxvalue="2"><value val="1"><exp str="x &amp; !x:2"/></value>',
    '<value val="2"><exp str="x:2"/></value></node>',
    '<edge id="s:x" from="s" to="x" effects="1:positive 2:positive 3:positive"/>',
    '<edge id="x:y" from="x" to="y" effects="1:positive 2:positive 3:negative"/>',
)
Y_OF_X = [0, 1, 2, 1]


def change(target, low, high, more=""):
    return f'<change target="{target}" min="{low}" max="{high}" {more}/>'


def listing(*mutants):
    named = "".join(f'<mutant name="{name}">{changes}</mutant>' for name, changes in mutants)
    inner = f"<listOfPerturbations>{named}</listOfPerturbations>"
    return f"<perturbationConfig>{inner}</perturbationConfig>"


@pytest.fixture
def archive(tmp_path):
    def write(mutant, **others):
        (tmp_path / "m.zginml").write_bytes(zipped(GRAPH, mutant=mutant, **others))
        return tmp_path / "m.zginml"

    return write


def fixed_levels(network):
    """The levels of s, x and y in each fixed point."""
    found = set()
    for levels in product(range(4), range(4), range(3)):
        state = {
            rung: int(level > below)
            for level, name in zip(levels, "sxy", strict=True)
            for below, rung in enumerate(network.levels[name].nodes)
        }
        if all(rule.evaluate(state) == state[node] for node, rule in network.rules.items()):
            found.add(levels)
    return found


@pytest.mark.parametrize(("low", "high"), [(a, b) for a in range(4) for b in range(a, 4)])
def test_a_range_clamps_the_level_that_a_node_tends_to(archive, low, high):
    name = f"x [{low},{high}]"
    mutant = load(archive(listing((name, change("x", low, high))))).mutate(name)
    clamped = [min(max(s, low), high) for s in range(4)]
    assert fixed_levels(mutant) == {(s, x, Y_OF_X[x]) for s, x in enumerate(clamped)}


@pytest.mark.parametrize("level", range(4))
def test_a_regulator_change_is_seen_only_by_its_target(archive, level):
    changes = f'<regulatorChange regulator="x" target="y" value="{level}"/>'
    mutant = load(archive(listing(("cut", changes)))).mutate("cut")
    assert fixed_levels(mutant) == {(s, s, Y_OF_X[level]) for s in range(4)}


def test_names_are_tidied_and_listed(archive):
    both = change("s", 0, 0) + change("y", 2, 2) + "<annotation/>"
    path = archive(listing((" s KO  y E2", both), ("s KO y E2", both), ("s KO y E2", "")))
    holds = {"s KO y E2": {"s": 0, "s_2": 0, "s_3": 0, "y": 1, "y_2": 1}, "s KO y E2_v2": {}}
    assert load(path).perturbations == network_info(path).perturbations == holds
    assert "s KO y E2" in to_text(network_info(path))


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        (change("x", 0, 0) + change("gone", 0, 0), "there is no node gone"),
        (change("x", 0, 0, 'condition="s"'), "only under a condition"),
        (change("y", 3, 3), "no level from 3 to 3"),
        (change("x", 0, 0) + change("x", 1, 1), "both 0 and 1"),
        ('<regulatorChange regulator="x" target="x" value="0"/>', "to itself"),
        ("<other/>", "<other> is not supported"),
    ],
)
def test_a_perturbation_that_is_no_hold_is_left_out_whole(archive, changes, why):
    network = load(archive(listing(("odd", changes), ("good", change("y", 0, 1)))))
    assert network.perturbations == {"good": {"y_2": 0}}
    assert why in network.notes[-1]


def test_the_model_opens_whatever_else_the_archive_holds(archive):
    network = load(archive("<cut", reg2dyn_parameters='<class name="a"/>'))
    assert "damaged" in network.notes[-2] and "priority classes" in network.notes[-1]


def test_saved_starts_are_listed_and_can_be_named(archive):
    saved = {"low": "x;0 y;0", "mid": "x;1;2 y;2", "": "y;0 x;0", "gap": "x;0;2", "lost": "z;1"}
    states = "".join(f'<initialState name="{name}" value="{one}"/>' for name, one in saved.items())
    states += '<input name="two" value="s;2"/>'
    network = load(archive(listing(), initialState=f"<initialStates>{states}</initialStates>"))
    assert network_info(network).starts == {
        "low": {"x": 0, "x_2": 0, "x_3": 0, "y": 0, "y_2": 0},
        "mid": {"x": 1, "x_3": 0, "y": 1, "y_2": 1},
        "two": {"s": 1, "s_2": 1, "s_3": 0},
    }
    assert "gap (x is not given a range" in network.notes[-1] and "no node z" in network.notes[-1]
    assert "Start (for --start)" in to_text(network_info(network))
    assert check(network, "y==2", start="low, two") and not check(network, "y==2", start="low")
    assert simulate(network, "y==2", start="two", runs=20).fraction == 1
    with pytest.raises(InputError, match="no phenotype or saved start 'lwo'"):
        check(network, "y==2", start="lwo")
