import random

import pytest
from formats.samples import fixed_points, refusal, states, table
from networks import network

from motifctl import InputError, fates, load, loads


def with_body(body):
    return f'node a {{}}\nNODE b {{ description = "no; }} // more"; }}\nNode y {{\n{body}\n}}'


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        ("logic = a /* or b */ And !b;", "a & !b"),
        ("logic = a OR b XOR y;", "(a | b) & !y | !(a | b) & y"),
        ("logic = a ? b : y ? 0 : 1;", "a & b | !a & !y"),
        ("logic = a + b + y >= 2;", "a & b | a & y | b & y"),
        ("logic = a; rate_up = (@logic ? 1e-3 : 0.) / $t; rate_down = $k * !@Logic;", "a"),
        ("logic = a; rate_up = @logic ? 0 : 1; rate_down = @logic ? 1 : 0;", "!a"),
        ("logic = a; rate_up = 0; rate_down = @logic ? 0 : $d;", "a & y"),
        ("logic = a; rate_down = b;", "!y & a | y & !b"),
        ("rate_up = @both; both = a && b;", "y | a & b"),
        ("rate_up = 1.1; rate_down = $d * 2;", "!y"),
        ("rate_up = (a ? $k : 0) + (b ? 2 : 0); rate_down = 1 - a;", "a | b & !y"),
        ("", "y"),
        ("rate_up = log(a + 1); rate_down = log(1);", "a | y"),
        ("rate_up = log(2) / $t; rate_down = log(b ? 8 : 2, 2) > 2;", "!y | !b"),
        ("rate_up = exp(a) - 1; rate_down = exp(b, 3) > 2.8;", "!y & a | y & !b"),
        ("rate_up = exp($k) * a; rate_down = exp(1000) > 1;", "!y & a"),
        ('description = "two\nlines; }"; logic = a;', "a"),
    ],
)
def test_the_rates_decide(body, rule):
    model = loads(with_body(body))
    assert table(model) == table(network(f"a, a / b, b / y, {rule}"))
    assert any("assumed to be above 0" in one for one in model.caveats) == ("$" in body)


@pytest.mark.parametrize(
    ("body", "rule", "switch"),
    [
        ("logic = $case ? a : b;", "case & a | !case & b", "case"),
        ("rate_up = a * $p; rate_down = 1 - $p;", "p & (a | y)", "p"),
        ("logic = $dose < 10 AND a;", "dose_lt_10 & a", "dose_lt_10"),
        ("logic = $a;", "a_v2", "a_v2"),
    ],
)
def test_a_deciding_parameter_with_no_value_becomes_an_input(body, rule, switch):
    model = loads(with_body(body))
    assert table(model) == table(network(f"a, a / b, b / y, {rule}"))
    assert f"inputs of 0 or 1: {switch}." in model.notes[0]


def test_parameters_come_from_the_configuration_beside_the_model(tmp_path):
    path, config = tmp_path / "model.bnd", tmp_path / "model.cfg"
    path.write_text(with_body("rate_up = ($case ? a : b) * $up; rate_down = $down;"))
    config.write_text("$case = FALSE; // $case = 1;\n$up = 2;$down = $up - 2;\na.istate = 1;")
    assert table(load(path)) == table(network("a, a / y, y | b"))
    assert "model.cfg" in load(path).notes[0]
    config.write_text("\n$up = $other;")
    with pytest.raises(InputError, match=r"model\.cfg:2:1: \$up is not set to a number"):
        load(path)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("logic = (a &\n b;", "4:9: this bracket is never closed"),
        ("logic = a ? b;", "4:11: this ? has no :"),
        ("logic = a\nrate_up = 1;", "5:1: expected an operator"),
        ("logic = a; rateup = 0;", "did you mean rate_up"),
        ("rate_up = @logic;", "does not define @logic"),
        ("u = @v; v = @u; logic = @u;", "defined by itself"),
        ("rate_up = sin(a);", "'sin' is an unknown function"),
        ("rate_up = log(a);", "can be negative"),
        ("rate_up = log(2, 1);", "log() has no value"),
        ("rate_up = log(2, 3, 4);", "a value and a base"),
        ("rate_up = log($k);", "depends on $k"),
        ('description = "open;', "quotation mark is never closed"),
        ("rate_up = #cell(a) / 2;", "PopMaBoSS"),
        ("}\ndivision { rate = 1;", "PopMaBoSS"),
        ("}\nz: a &\nNode w {", "expected"),
        ("rate_up = a - b;", "can be negative"),
        ("rate_up = 2 * $k - 1;", "depends on $k"),
        ("logic = a; /* open", "comment is never closed"),
        ("}\nNode a {", "a has two rules, on lines 1 and 5"),
    ],
)
def test_bad_nodes(body, message):
    assert message in refusal(with_body(body))


@pytest.mark.parametrize(
    ("text", "order", "points"),
    [
        ("Node A { logic = !B; } / B : NOT A / C : A AND NOT B", "ABC", {"010", "101"}),
        ("B : NOT A / C, A AND / NOT B; / Node A { logic = !B; }", "ABC", {"010", "101"}),
        ("Author: Smith / A: !B; B:!A; // x, y / C: A & !B", "ABC", {"010", "101"}),
        ("/* Smith, 2001 / Jones, 2002 */ / A:B; / B:A;", "AB", {"00", "11"}),
        (
            "Node P { rate_up = Q ? 0 : log(2); rate_down = Q ? 1 : 0; } / Node Q { logic = !P; }",
            "PQ",
            {"01", "10"},
        ),
    ],
)
def test_fixed_points_of_tiny_models(text, order, points):
    model = loads(text.replace(" / ", "\n"))
    assert (model.nodes, fixed_points(model, order)) == (tuple(sorted(order)), points)


@pytest.mark.parametrize(
    ("body", "rule", "caveat"),
    [
        ("logic = b; Rate_Up = 0;", "b", "ignored: Rate_Up of y."),
        ("logic = a; logic = !b;", "!b", "the last counts: logic of y."),
        ("logic = @u; u = a; u = b;", "b", "the last counts: u of y."),
        ("LOGIC = a;", "y", "ignored: LOGIC of y."),
        ("logic = a; Logic = b;", "a", "ignored: Logic of y."),
        ("logic = a; rate_up = 5 * @logic;", "a", "differ in size"),
    ],
)
def test_what_is_ignored_is_a_caveat(body, rule, caveat):
    model = loads(with_body(body))
    assert table(model) == table(network(f"a, a / b, b / y, {rule}"))
    assert [caveat in one for one in model.caveats] == [True]


def test_a_configuration_under_another_name(model_file):
    rates = "rate_up = @logic ? $u : 0; rate_down = @logic ? 0 : $d;"
    path = model_file(f"Node A {{ logic = A; }} / Node B {{ logic = A; {rates} }}", "m.bnd")
    run, later = model_file("$u = 1; $d = 0;", "run.cfg"), model_file("$u = 0;", "later.CFG")
    assumed, unread = load(path).caveats
    assert "above 0: $u, $d." in assumed and unread.endswith(": later.CFG, run.cfg.")
    assert fixed_points(load(path), "AB") == {"00", "11"}
    assert fixed_points(load(path, cfg=run), "AB") == {"00", "01", "11"}
    assert fixed_points(load(path, cfg=[run, later]), "AB") == {"00", "01", "10", "11"}
    assert load(path, cfg=run).notes == ()
    assert "above 0: $d." in load(path, cfg=later).caveats[0]

    model_file("$u = 1; $d = 1; [A, B].istate = 1 [0, 1];", "m.cfg")
    model_file("", "later.bnd")
    own, unread, free = load(path).caveats
    assert "m.cfg" in own and unread.endswith(": run.cfg.") and free.endswith("fixes them: A.")
    assert fixed_points(load(path, cfg=run), "AB") == {"00", "01", "11"}


def test_a_configuration_must_exist_and_have_a_maboss_model(model_file):
    with pytest.raises(InputError, match=r"gone\.cfg: no such file"):
        load(model_file("Node A {}"), cfg="gone.cfg")
    with pytest.raises(InputError, match="--cfg is for MaBoSS models"):
        load("switch", cfg=model_file("$u = 1;", "run.cfg"))


def test_expressions_have_the_value_that_maboss_gives_them():
    cmaboss = pytest.importorskip("cmaboss")
    rng = random.Random(3)
    operators = ["AND", "OR", "XOR", "&&", "|", "^", "==", "!=", "<", ">=", "+", "*", "? b :"]

    def expression():
        words = [rng.choice(["", "!", "NOT "]) + rng.choice("abc") for _ in range(5)]
        return "".join(f"{word} {rng.choice(operators)} " for word in words[1:]) + words[0]

    outputs = [f"y{at}" for at in range(50)]
    text = "Node a {}\nNode b {}\nNode c {}\n"
    text += "".join(f"Node {node} {{ logic = {expression()}; }}\n" for node in outputs)
    rules = loads(text).rules
    for state in states("abc"):
        config = "".join(f"{node}.istate = {value};" for node, value in state.items())
        config += "max_time = 100; sample_count = 1;"
        run = cmaboss.MaBoSSSim(network_str=text, config_str=config).run()
        ((_, end),) = run.get_fp_table().values()
        ours = {node for node in outputs if rules[node].evaluate(state)}
        assert ours == set(end.split(" -- ")).intersection(outputs)


MUTANT = "Node S {} / Node P { logic = S; rate_up = @logic ? $u : 0; rate_down = @logic ? 0 : $d; }"


@pytest.mark.parametrize(
    ("config", "held"),
    [
        ("$u = 0; [P].istate = 0 [1], 1 [0];", {"P": 0}),
        ("$u = 0; P.IState = FALSE; S.istate = 1;", {"P": 0}),
        ("$d = 0; P.istate = 0.3;", {"P": 1}),
        ("$d = 0; [S, P].istate = 1 [0, 1], 2 [1, 1], 0 [1, 0];", {"P": 1}),
        ("$u = 0; $k = 1; [P].istate = (1 - $k) [1], $k [0]; $k = 0.5;", {"P": 0}),
        ("$u = 0; P.istate = 1; P.istate = 0;", {"P": 0}),
        ("$u = 0; P.istate = 1;", {}),
        ("$u = 0; P.istate = -1;", {}),
        ("$u = 0; [P].istate = 0.001 [1], 0.999 [0];", {}),
        ("$u = 0; P.istate = 0; [S, P].istate = 1 [0, 0], 1 [0, 1];", {}),
        ("$u = 0; P.istate = 0; P.schedule = 5:1;", {}),
        ("$u = 0; $d = 0; P.istate = 0;", {}),
        ("P.istate = 0;", {}),
    ],
)
def test_a_start_that_cannot_be_left_is_a_mutation(model_file, config, held):
    model = load(model_file(MUTANT), cfg=model_file(f"$u = 1; $d = 1; {config}", "run.cfg"))
    assert (model.held, model.constants, "S" in model.inputs) == (held, held, True)
    assert any("fixed as by --set: P=" in one for one in model.caveats) == bool(held)
    assert model.hold("P=1").constants == {"P": 1}


@pytest.mark.parametrize("setting", ["P.schedule = 5:1", "P.Schedule = 5:1, 7:0", "p.istate = 0"])
def test_a_setting_that_is_not_used_is_a_caveat(model_file, setting):
    config = model_file(f"$u = 1; $d = 1; P.is_internal = 1; {setting};", "run.cfg")
    (caveat,) = load(model_file(MUTANT), cfg=config).caveats
    assert caveat.endswith(f"other answers: {setting.split()[0]}.")


@pytest.mark.parametrize("start", ["1 [0, 1]", "0 [0], 0 [1]", "1 [0] 1 [1]", "1", "$none [1]"])
def test_a_bad_start_is_refused(model_file, start):
    with pytest.raises(InputError, match=r"run\.cfg:2:\d+: .*istate"):
        load(model_file(MUTANT), cfg=model_file(f"$u = 1; / [P].istate = {start};", "run.cfg"))


def test_starts_rates_and_time_are_kept(model_file):
    config = model_file("$u = 2.5; [S, P].istate = 1 [0, 1], 3 [1, 1]; max_time = 50;", "run.cfg")
    kept = load(model_file(MUTANT), cfg=config).stochastic
    assert kept.starts == (((0.25, {"S": 0, "P": 1}), (0.75, {"S": 1, "P": 1})),)
    assert (kept.max_time, kept.rates["S"]) == (50, ((), ()))
    ((up, rises),), ((down, falls),) = kept.rates["P"]
    assert (up, down, rises.evaluate({"S": 1}), falls.evaluate({"S": 1})) == (2.5, "$d", 1, 0)


def test_the_fixed_points_of_mutants_are_those_that_maboss_ends_in(model_file):
    cmaboss = pytest.importorskip("cmaboss")
    rng, mutants = random.Random(5), 0
    for _ in range(40):
        text, config = "Node a {}\n", "max_time = 200; time_tick = 100; sample_count = 500;"
        for count, node in enumerate("bcd", 1):
            logic = rng.choice("&|").join(rng.choice(["", "!"]) + one for one in "abc"[:count])
            rates = f"rate_up = @logic ? $u{node} : 0; rate_down = @logic ? 0 : $d{node};"
            text += f"Node {node} {{ logic = {logic}; {rates} }}\n"
            value = rng.choice([0, 1, -1])
            config += f"$u{node} = {int(value != 0)}; $d{node} = {int(value != 1)};"
            config += f"{node}.istate = {value};"
        model = loads(text, cfg=model_file(config, "run.cfg"))
        run = cmaboss.MaBoSSSim(network_str=text, config_str=config).run()
        ends = [end.split(" -- ") for _, end in run.get_fp_table().values()]
        theirs = {"".join(str(int(node in end)) for node in "abcd") for end in ends}
        assert fixed_points(model, "abcd") == theirs
        mutants += bool(model.held)
    assert mutants > 20


def test_a_cell_line_that_lacks_pten(corpus):
    line = load(corpus.parent / "studies" / "prostate" / "LNCaP.bnd")
    (fate,) = fates(line, nodes="PTEN,Apoptosis,Invasion").fates
    assert fate.nodes == {"PTEN": 0, "Apoptosis": 0, "Invasion": 1}
