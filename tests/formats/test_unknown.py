"""Unknown rules: in .aeon files, by forgetting, and the commands that need one network."""

import random

import pytest
from networks import seeds

import motifctl
from motifctl import InputError, forget_rules, from_rules


@pytest.fixture
def aeon(tmp_path):
    def load(text):
        (tmp_path / "m.aeon").write_text(text.replace(" / ", "\n") + "\n")
        return motifctl.load(tmp_path / "m.aeon")

    return load


def arrows(count, arrow="->"):
    return " / ".join(f"x{number} {arrow} y" for number in range(count))


@pytest.mark.parametrize(
    ("text", "unknown", "completions"),
    [
        ("a -> b / $b: a", [], 1),
        ("a -> b / c -| b", ["b"], 2),
        ("a ->? b", ["b"], 3),
        ("a -? b / c -?? b", ["b"], 12),
        ("a -? a", ["a"], 2),
        ("a -> b / a -> b", ["b"], 1),
        (arrows(4), ["y"], 114),
        (arrows(3, "-?"), ["y"], 218),
        ("a -> b / c -> b / $b: f(a, g(c))", ["b"], 4),
        ("a -> b / $b: f(a) | F(a)", ["b"], 3),
        ("a -? b / a -? c / $b: f(a) / $c: g(a)", ["b", "c"], 4),
        ("a -? b / a -? c / $b: f(a) / $c: !f(a)", ["b", "c"], 2),
        ("a -> b / $b: a & c( )", [], 1),
    ],
)
def test_the_completions_of_a_file(text, unknown, completions, aeon):
    info = motifctl.network_info(network := aeon(text))
    assert (list(info.unknown or ()), network.completions) == (unknown, completions)
    assert set(network.nodes) <= {*"abcy", "x0", "x1", "x2", "x3"}


def test_a_function_is_the_same_wherever_it_is_called(aeon):
    found = motifctl.fates(aeon("a -? b / a -? c / $a: true / $b: f(a) / $c: !f(a)"), "b,c")
    assert {(*one.nodes.values(), one.settings) for one in found} == {(0, 1, 1), (1, 0, 1)}


def random_file(rng):
    """Three regulated nodes, which lack a rule or call functions that they may share."""
    lines, nodes = [], ["a", "b", "c"]
    for node in nodes:
        x, y = rng.sample(nodes, 2)
        lines += [f"{one} -{rng.choice('>|?')}{rng.choice(['', '?'])} {node}" for one in (x, y)]
        rules = [f"f({x}, {y})", f"{x} & g({y})", f"g({x}) | !g({y})", f"f({x}, g(!{y})) & p()"]
        lines += [f"${node}: {rng.choice(rules)}"] * (rng.random() < 0.7)
    return "\n".join(lines)


def test_completions_are_the_colours_of_aeon(aeon):
    peer = pytest.importorskip("biodivine_aeon")
    counts = set()
    for seed in seeds(150):
        text = random_file(random.Random(seed))
        try:
            graph = peer.AsynchronousGraph(peer.BooleanNetwork.from_aeon(text))
        except RuntimeError:
            with pytest.raises(InputError, match="no choice of the unknown functions"):
                aeon(text)
        else:
            counts.add(colours := graph.mk_unit_colors().cardinality())
            network = aeon(text)
            assert network.completions << len(network.inputs) == colours, text
    assert len(counts) > 20


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (arrows(6), "m.aeon:6: the unknown rule of y has 6 regulators, and the limit is 5"),
        ("$y: f(a, b, c, d, e, g)", "the unknown function f has 6 arguments, and the limit is 5"),
        ("$y: f(a) & " + " & ".join("bcdeghijkl"), "may have 10 regulators, and this one has 11"),
        ("a -> b / a -| b", "m.aeon:2: a has another arrow to b on line 1"),
        ("a -> b / $b: f(a) & f(a, a)", "m.aeon:2:4: in the rule of b, f has another number"),
        ("a -> b / $b: f(a", "m.aeon:2:5: in the rule of b, this bracket is never closed"),
        ("a -> b / $b: f(a) / $b: a", "b has two rules"),
        ("a -> b / c -> b / $b: f(a)", "m.aeon:3: no choice of the unknown functions gives b"),
        ("a -> b / a -| c / $b: f(a) / $c: f(a)", "m.aeon:4: no choice of the unknown functions"),
    ],
)
def test_a_bad_file_gets_one_error(text, cause, aeon):
    with pytest.raises(InputError) as raised:
        aeon(text)
    assert cause in str(raised.value)


def test_forgetting_keeps_the_regulators_that_have_an_effect_with_their_signs():
    network = from_rules({"y": "(a & !b) | (a & !b & c)", "z": "(a & !b) | (!a & b)"})
    assert [forget_rules(network, nodes).completions for nodes in ("y", "z", "y,z")] == [2, 10, 20]
    assert ("c", "y") not in forget_rules(network, "y").edges
    assert motifctl.check(forget_rules(network, "y"), "y=1", "a=1,b=0").permanent


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [("Damage", "is an input"), ("p53", "is fixed"), ("AKTT", "did you mean AKT"), ("", "empty")],
)
def test_what_cannot_be_forgotten(nodes, cause):
    with pytest.raises(InputError, match=cause):
        forget_rules(motifctl.load("cell").hold("p53=0"), nodes)


@pytest.mark.parametrize(
    "words",
    [
        *("attractors", "motifs", "diagram", "traps", "course", "equations", "crosscheck"),
        *(f"{one} --target death" for one in ("simulate", "validate", "explain")),
        *(
            "draw -o x.svg",
            "report -o x.html",
            "convert x.bnet",
            "route --start rest --target death",
        ),
        *("control --target attractor:1", "screen --target death --runs 5"),
    ],
)
def test_a_command_that_needs_one_network_says_so(words, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command, *others = words.split()
    outcome = cli(command, "cell", *others, "--unknown", "AKT,MDM2")
    assert outcome.status == 2 and not list(tmp_path.iterdir())
    assert "needs one network, but the rules of AKT and MDM2 are unknown" in outcome.err
    assert "fates" in outcome.err
