"""Tiny networks of kinds that have broken other tools, through the command line."""

import re
from contextlib import nullcontext

import fake_clock
import pytest
from networks import network

import motifctl
from motifctl.solvers import asp

PAIRS = " / ".join(f"e{i}, !f{i} / f{i}, !e{i}" for i in range(40))
MANY_ATTRACTORS = f"a, !b / b, !a / c, c | (a & d) / d, d / {PAIRS}"
FORTY_INPUTS = " / ".join(f"x{i}, x{i}" for i in range(1, 41))
ALL_INPUTS = " & ".join(f"x{i}" for i in range(1, 41))
AVOIDANT = "a, (!a & !b) | c / b, (!a & !b) | c / c, a & b"
NEVER_MOVES = "A, !A & !B / B, !A & !B / s, s / C, (A & B) | s"


@pytest.fixture
def ask(cli, model_file):
    """Return the JSON of a command on a network, which must end with `status`.

    A `--timeout` bounds the work: a second is 10,000 checks of the budget.
    """

    def run(command, rules, *options, status=0):
        with fake_clock.counting(1e-4) if "--timeout" in options else nullcontext():
            outcome = cli(command, model_file(rules), *options, "--json")
        assert outcome.status == status, outcome.err
        return outcome.json

    return run


def written(spaces, order):
    return sorted("".join(str(space.get(node, "*")) for node in order) for space in spaces)


def size(diagram):
    return len(diagram["nodes"]), len(diagram["edges"])


def test_several_inputs(ask):
    rules = "p, p / q, q / r, p & !q"
    points = ask("traps", rules, "--kind", "fixed")["spaces"]
    assert written(points, "pqr") == ["000", "010", "101", "110"]
    assert len(ask("motifs", rules)["motifs"]) == 4
    assert size(ask("diagram", rules)) == (9, 12)


def test_each_attractor_once(ask):
    rules = "p, q / q, p / r, !r | p"
    assert written([a["fixed"] for a in ask("attractors", rules)["attractors"]], "pqr") == [
        "00*",
        "111",
    ]
    assert size(ask("diagram", rules)) == (3, 2)


def test_no_motif_at_all(ask):
    rules = "p, !q / q, p"
    assert ask("motifs", rules)["motifs"] == ask("traps", rules, "--kind", "fixed")["spaces"] == []
    assert size(ask("diagram", rules)) == (1, 0)
    assert [one["oscillating"] for one in ask("attractors", rules)["attractors"]] == [["p", "q"]]


def test_a_constant(ask):
    rules = "k, 1 / w, k & w / z, !k"
    assert written(ask("traps", rules, "--kind", "fixed")["spaces"], "kwz") == ["100", "110"]
    assert ask("control", rules, "--target", "z=0")["sets"] == [{}]
    assert ask("control", rules, "--target", "z=1")["sets"] == []


@pytest.mark.parametrize(
    ("on", "off"),
    [("k | !k", "w & !w"), ("1", "0"), ("true", "false"), ("k & z | !k | !z", "(w | z) & !w & !z")],
)
def test_constants_in_disguise(ask, on, off):
    rules = f"k, {on} / w, {off} / z, z & k & !w"
    assert ask("diagram", rules)["nodes"][0]["fixed"] == {"k": 1, "w": 0}
    assert ask("info", rules)["nodes"] == ["k", "w", "z"]


def test_a_term_that_shows_only_after_substitution(ask):
    rules = "s, 0 / u, !u / y, (u & y) | (!u & y & !s)"
    assert written(ask("traps", rules)["spaces"], "suy") == ["0*0", "0*1"]


def test_an_attractor_outside_every_motif(ask):
    found = ask("attractors", AVOIDANT)["attractors"]
    assert [(one["fixed"], one["motif_avoidant"]) for one in found] == [
        ({"a": 1, "b": 1, "c": 1}, False),
        ({"c": 0}, True),
    ]
    assert ask("diagram", AVOIDANT, "--attractors")["motif_avoidant"] == found[1:]
    for engine in ("asp", "sat", "cycles"):
        sets = ask("control", AVOIDANT, "--target", "a=1,b=1", "--engine", engine)["sets"]
        assert sets == [{"c": 1}, {"a": 1, "b": 1}]


def test_an_attractor_as_the_target(ask):
    assert ask("control", AVOIDANT, "--target", "attractor:1")["sets"] == [
        {"c": 1},
        {"a": 1, "b": 1},
    ]
    avoidant = ask("control", AVOIDANT, "--target", "attractor:2")
    assert avoidant["sets"] == [] and "No sequence of motifs leads" in avoidant["notes"][0]
    assert ask("block", AVOIDANT, "--target", "attractor:2")["states"] == []
    assert {"c": 0} in ask("control", AVOIDANT, "--target", "attractor:2", "--method", "exact")[
        "sets"
    ]


def test_an_attractor_that_shares_its_leaf_is_no_target_for_motifs(ask, cli, model_file):
    # The oscillation of a and b keeps x and y apart or together, whichever they are.
    rules = "a, !a & !b / b, !a & !b / x, x & !(a & b) | !x & a & b"
    assert ask("attractors", rules, "--count")["count"] == 2
    assert ask("control", rules, "--target", "attractor:1")["sets"] == []
    assert cli("control", model_file(rules), "--target", "attractor:3").status == 2


def test_holding_the_target(ask):
    def exact(target, *options):
        rules = "s, s / m, s / y, !m"
        return ask("control", rules, "--method", "exact", "--target", target, *options)["sets"]

    assert exact("y=1") == [{"m": 0}, {"s": 0}, {"y": 1}]
    assert exact("y=1,m=1") == [{"m": 1, "y": 1}, {"s": 1, "y": 1}]
    assert exact("y=1,m=1", "--forbid", "y") == exact("y=1,m=1", "--transient") == []


def test_a_transient_set_that_is_not_a_minimal_permanent_one(ask):
    question = ("control", "a, a / y, y & a", "--method", "exact", "--target", "y=1")
    assert ask(*question)["sets"] == [{"y": 1}]
    assert ask(*question, "--transient")["sets"] == [{"a": 1, "y": 1}]


@pytest.mark.parametrize("engine", ["asp", "sat", "cycles"])
def test_one_cycle_union_inside_another(ask, engine):
    motifs = ask("motifs", "a, (a & b) | (a & c) / b, a / c, b", "--engine", engine)["motifs"]
    assert {"a": 1, "b": 1} in motifs and {"a": 1, "b": 1, "c": 1} not in motifs


def test_a_driver_that_acts_through_an_outside_node(ask):
    motifs = ask("explain", "a, a & b / b, (a & b) | x / x, a")["motifs"]
    assert [one["drivers"] for one in motifs if one["motif"] == {"a": 1, "b": 1}] == [[{"a": 1}]]


@pytest.mark.parametrize("limit", [[], ["--max-size", "2"]])
def test_a_motif_comes_first_even_if_the_next_driver_would_lock_it(ask, limit):
    assert ask("control", "a, a & b / b, a | b", "--target", "a=1", *limit)["sets"] == [
        {"a": 1, "b": 1}
    ]


def test_a_free_node_that_never_moves(ask):
    found = ask("attractors", NEVER_MOVES)["attractors"]
    assert [one["fixed"] for one in found] == [{"C": 0, "s": 0}, {"C": 1, "s": 1}]
    assert {"s": 0} in ask("traps", NEVER_MOVES)["spaces"]
    assert ask("control", NEVER_MOVES, "--target", "C=0")["sets"] == [{"s": 0}]
    assert ask("block", NEVER_MOVES, "--target", "C=0")["states"] == [{"s": 1}]


def test_several_settings_at_once(ask, cli, model_file):
    rules = "a, a / b, b / y, a & b"
    assert written(ask("traps", rules, "--set", "a=1,b=0")["spaces"], "aby") == ["100"]
    assert written(ask("traps", rules, "--set", "b=0", "--inputs", "1")["spaces"], "aby") == ["100"]
    for bad in (["q=1"], ["a=1;b=0"], ["a=0,a=1"], ["a=0", "--set", "a=1"]):
        outcome = cli("traps", model_file(rules), "--set", *bad)
        assert (outcome.status, outcome.out) == (2, "")


def test_control_without_listing_everything(ask):
    assert ask("attractors", MANY_ATTRACTORS, "--count")["count"] == 7 * 2**40
    sets = ask("control", MANY_ATTRACTORS, "--target", "c=1")["sets"]
    assert sets == [{"c": 1}, {"a": 1, "d": 1}, {"b": 0, "d": 1}]
    assert ask("block", MANY_ATTRACTORS, "--target", "c=1")["complete"]
    assert ask("check", MANY_ATTRACTORS, "--target", "c=1", status=1)["counterexample"]["proven"]
    assert ask("explain", MANY_ATTRACTORS, "--target", "c=1")["complete"]
    assert len(ask("motifs", MANY_ATTRACTORS, "--all")["motifs"]) == 86


def test_a_huge_diagram_is_given_as_a_product(ask, cli, model_file):
    compact = ask("diagram", MANY_ATTRACTORS, "--compact", "--attractors")
    assert compact["size"]["nodes"] == 22 * 3**40 and len(compact["parts"]) == 41
    assert compact["motif_avoidant"] == []
    listed = ask("diagram", MANY_ATTRACTORS, status=3)
    assert not listed["complete"] and listed["sequences"] == compact["sequences"]
    table = cli("diagram", model_file(MANY_ATTRACTORS))
    assert table.status == 0 and "product of 41 independent parts" in table.out


def test_a_wide_rule(ask):
    copies = " / ".join(f"a{i}, s / r{i}, !s" for i in range(20))
    any_of = [" | ".join(f"{kind}{i}" for i in range(20)) for kind in "ar"]
    rules = f"s, s / {copies} / y, ({any_of[0]}) & !({any_of[1]})"
    assert written(ask("traps", rules, "--kind", "fixed")["spaces"], "sy") == ["00", "11"]


def test_very_many_results(ask, cli, model_file):
    assert ask("traps", FORTY_INPUTS, "--kind", "fixed", "--count")["count"] == 2**40
    assert ask("traps", FORTY_INPUTS, "--kind", "all", "--count")["count"] == 3**40
    some = ask("traps", FORTY_INPUTS, "--limit", "5")
    assert (some["count"], len(some["spaces"]), some["complete"]) == (5, 5, False)
    assert "cut short" in cli("traps", model_file(FORTY_INPUTS)).out


@pytest.mark.parametrize("operator", ["&", "|"])
def test_many_inputs_that_meet_in_one_rule(ask, operator):
    rules = "y, " + f" {operator} ".join(f"x{i}" for i in range(200))
    assert (
        ask("traps", rules, "--count")["count"]
        == ask("attractors", rules, "--count")["count"]
        == 2**200
    )
    sizes = list(map(len, ask("control", rules, "--target", "y=1")["sets"]))
    assert sizes == ([200] if operator == "&" else [1] * 200)
    assert ask("block", rules, "--target", "y=1")["count"] == (200 if operator == "&" else 400)


def test_many_inputs_that_feed_one_switch_are_counted_symbolically(ask):
    rules = "y, y | " + " | ".join(f"a{i} & b{i}" for i in range(100))
    for question in (["traps"], ["traps", "--kind", "fixed"], ["attractors"]):
        assert (
            ask(question[0], rules, *question[1:], "--count", "--timeout", "60")["count"]
            == 4**100 + 3**100
        )


def test_a_target_over_many_switches_gives_its_smallest_sets_at_once(ask):
    target = ",".join(f"e{i}=1" for i in range(40))
    assert (
        list(map(len, ask("control", PAIRS, "--target", target, "--limit", "3")["sets"]))
        == [40] * 3
    )


def test_motifs_of_fifty_nodes(ask):
    ring = " / ".join(f"x{i}, x{(i + 1) % 50}" for i in range(50))
    assert list(map(len, ask("control", ring, "--target", "x0=1")["sets"])) == [1] * 50
    knot = " / ".join(
        f"x{i}, " + " & ".join(f"x{j}" for j in range(50) if j != i) for i in range(50)
    )
    assert list(map(len, ask("control", knot, "--target", "x0=1")["sets"])) == [49] * 50


def test_a_limit_does_not_hide_the_dear_set_that_is_small_enough(ask, tmp_path):
    costs = tmp_path / "costs.csv"
    costs.write_text("a,0.1\nb,0.1\nc,5\n")
    options = "--target", "y=1,d=1", "--costs", costs, "--max-size", "2", "--limit", "1"
    found = ask("control", "a, a / b, b / c, c / d, d / y, a & b | c", *options)
    assert found["sets"] == [{"c": 1, "d": 1}]


def test_a_release_is_judged_without_trying_every_setting_of_the_inputs(ask):
    question = "--target", "y=1", "--hold", "y=1", "--timeout", "60"
    found = ask("check", f"y, !({ALL_INPUTS})", *question)
    assert (found["permanent"], found["transient"]) == (True, False)
    assert found["counterexample"]["fixed"] == {f"x{i}": 1 for i in range(1, 41)} | {"y": 0}
    all_switches = " & ".join(f"e{i}" for i in range(40))
    assert ask("check", f"y, !({all_switches}) / {PAIRS}", *question)["transient"] is False


def test_blocking_a_switch_under_many_inputs(ask):
    found = ask("block", f"y, y | {ALL_INPUTS}", "--target", "y=1", "--timeout", "60")
    assert found["count"] == 81 and {"y": 1} not in found["states"]


@pytest.mark.parametrize(
    ("rules", "count"),
    [
        (f"y, y | {ALL_INPUTS}", 0),
        (f"a, !a & !b | c / b, !a & !b | c / c, a & b | !({ALL_INPUTS})", 1),
        (f"{AVOIDANT} / {PAIRS}", 5),
    ],
    ids=["none", "in one setting", "very many"],
)
def test_motif_avoidant_attractors_among_very_many_others(ask, rules, count):
    found = ask("diagram", rules, "--attractors", "--limit", "5", "--timeout", "60")
    assert [one["motif_avoidant"] for one in found["motif_avoidant"]] == [True] * count


def test_chains_of_ten_thousand_nodes(ask):
    chain = " / ".join(f"x{i}, x{i - 1}" for i in range(1, 10_000))
    question = "--target", "x9999=1", "--timeout", "30"
    assert ask("check", f"x0, s / {chain}", *question, "--hold", "x0=1")["transient"] is False
    ring = ask("control", f"x0, x9999 / {chain}", *question)
    assert list(map(len, ring["sets"])) == [1] * 10_000
    (wave,) = ask("attractors", f"x0, !x0 / {chain}", "--timeout", "30")["attractors"]
    assert wave["proven"] and len(wave["oscillating"]) == 10_000


def test_attractors_are_numbered_only_where_a_target_could_name_them(cli, model_file):
    path = model_file(AVOIDANT)
    assert re.search(r"Node +1 +2", cli("attractors", path).out)
    for part in (
        cli("attractors", path, "--limit", "1"),
        cli("diagram", path, "--attractors"),
        cli("check", path, "--target", "c=1"),
    ):
        assert "kind" in part.out.lower() and not re.search(r"Node +1\b", part.out)


def test_a_target_attractor_that_fixes_no_node(cli, model_file):
    question = model_file("p, !q / q, p"), "--target", "attractor:1"
    assert cli("control", *question, "--json").json["sets"] == [{}]
    assert "leads to the target" in cli("explain", *question).out
    assert "the target is not one" in cli("control", *question, "--method", "fvs").err


def test_a_trap_space_is_listed_once_although_hidden_atoms_vary():
    net = network("j, j / e, (j | !c) & e / c, !e & j & c")
    assert motifctl.trap_spaces(net, within="c=1").spaces == [{"c": 1, "e": 0, "j": 1}]
    assert motifctl.trap_spaces(net, within="c=1", count=True).count == 1


def test_answer_sets_are_read_without_the_internals_of_clingo_too(monkeypatch):
    net = motifctl.load("th")
    expected = motifctl.trap_spaces(net).spaces, motifctl.stable_motifs(net, engine="asp").motifs
    monkeypatch.setattr(asp, "_INTERNALS", None)
    assert motifctl.trap_spaces(net).spaces == expected[0]
    assert motifctl.stable_motifs(net, engine="asp").motifs == expected[1]
