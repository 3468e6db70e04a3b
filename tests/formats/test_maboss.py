import random

import pytest
from formats.samples import refusal, states, table
from networks import network

from motifctl import InputError, load, loads


def with_body(body):
    return f'node a {{}}\nNODE b {{ description = "no; }} // more"; }}\nNode y {{\n{body}\n}}'


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        ("LOGIC = a /* or b */ And !b;", "a & !b"),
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
    ],
)
def test_the_rates_decide(body, rule):
    model = loads(with_body(body))
    assert (table(model), model.notes) == (table(network(f"a, a / b, b / y, {rule}")), ())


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
        ("logic = a; logic = b;", "second logic"),
        ("logic = a; rateup = 0;", "did you mean rate_up"),
        ("rate_up = @logic;", "does not define @logic"),
        ("u = @v; v = @u; logic = @u;", "defined by itself"),
        ("rate_up = exp(a);", "'exp' is an unknown function"),
        ("rate_up = a - b;", "can be negative"),
        ("rate_up = 2 * $k - 1;", "depends on $k"),
        ("logic = a; /* open", "comment is never closed"),
        ("}\nNode a {", "a has two rules, on lines 1 and 5"),
    ],
)
def test_bad_nodes(body, message):
    assert message in refusal(with_body(body))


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
