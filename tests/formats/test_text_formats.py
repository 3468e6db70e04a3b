import random
import re

import pytest
from formats.samples import SAME_TABLE, fixed_points, refusal, states, table
from networks import random_rules

from motifctl import InputError, from_rules, loads
from motifctl.formats.parsing.expression import format_rule, parse_rule
from motifctl.formats.parsing.logic import signs
from motifctl.model.rule import step_of
from motifctl.model.syntax import MAX_DEPTH


def lines(text):
    return text.replace(" / ", "\n")


@pytest.mark.parametrize(
    "text",
    [
        "k, 1 / a, s & !b / b, a | !k",
        "TARGETS,Functions, / k,TRUE / a,s&!b / b,a|!k / s,s",
        "targets, factors /  / k\t, k | !k # on / a, s &! b\t / b, (a) || ~k",
        "My model, second version / targets, factors / k, 1 / a, s & !b / b, a | !k",
        "s signalling / targets, factors / k, 1 / a, s & !b / b, a | !k",
        "My model / k, 1 / a, s and not b / b, a OR NOT k",
        "a, s & !b / k, 1 / targets, factors / b, a | !k",
        '"targets","factors" / "# a, comment","" / "k","1" / "a","s & !b" / "b","a | !k"',
        '"k, 1" / "a, s & !b" / "b, a | !k"',
        "sep=; / targets;factors;; / ;;; / k;1;; / a;s & !b;; / b;any(a, !k);;",
        "targets\tfactors / k\t1 / a\ts & !b / b\ta | !k",
        ",targets,factors / ,k,1 / ,a,s & !b / ,b,a | !k",
        '"","targets","factors" / "1","k","1" / "2","a","s & !b" / "3","b","a | !k"',
        "Node,Rule,Source / k,1,guess / a,s & !b,Smith, 2001 / b,a | !k,",
        "targets, factors, probabilities / k, 1, 1 / a, all(s, !b), 1.0 / b, a | !k, 1",
        "factors,targets / 1,k / all(s, !b),a / a | !k,b",
        "targets, factors, note, probabilities / k, 1, 0.5, 1 / a, s & !b, x, y, 1 / b, a | !k,,",
        "Cell cycle & apoptosis / k, 1 / a, s[-1] & !b [ -1 ] / b, (a[-1]) | !k",
        "k *= True / a *= {s and not {b}} / b *= (a) or not{k}",
        "1: k * = True / 1: a*=s and not(b) / 1: b *= a OR !k # why",
        "A title / #BOOLEAN RULES / k* = 1 / a* = s & !b / b* = a | !k",
        "s = a = Random / b = False / k* = true / a* = s and not b / b* = a or not k",
        "k = 1 / a = s  AND  ( NOT b ) / b = a OR NOT k",
        "$b: k => a / #position:a:1,2 / $a: !(s => b) / $k: true / s ->? a / b -|? a / a -?? b",
    ],
)
def test_dialects_give_the_same_network(text):
    assert table(loads(lines(text))) == SAME_TABLE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a, a / b, b / y, a / y, b", "4:1: y has two rules, on lines 3 and 4"),
        ("y, (a & b", "1:4: in the rule of y, this bracket is never closed"),
        ("x, x / y, a & b)", "2:9: in the rule of y, this bracket was never opened"),
        ("y, a) | (b", "1:5: in the rule of y, this bracket was never opened"),
        ("y, a &", "1:6: in the rule of y, the rule ends after '&'"),
        ("y, a b", "1:6: in the rule of y, expected an operator, not 'b'"),
        ("y, a & | b", "1:8: in the rule of y, expected a name, not '|'"),
        ("y, a + b", "write | for OR"),
        ("a, a / b, b / y, a+b", "3:4: a+b has no rule"),
        ("y, a & 2", "1:8: 2 is not a node"),
        ("y, 0.5", "0.5 is not a node"),
        ("x, x / y,", "the rule of y is empty"),
        ("y, a ^ b & c", "add brackets"),
        ("y, a | b xor c", "add brackets"),
        ("y, f(a, b)", "1:4: in the rule of y, 'f' is an unknown function"),
        ("y, a[-2]", "time delays"),
        ("y, timegt(3)", "time delays"),
        ("y, sumgt(a, b)", "whole number"),
        ("targets, factors, probabilities / y, a, 0.3 / y, b, 0.7", "probability 0.3"),
        ("Target,Rule,Level / P,P:2,2 / Q,P:2,1", "2:6: in the row of P, the rule is for level 2"),
        ("Note,Target,Rule / a, b,P,Q", "more cells than in the header"),
        ("targets,factors / P,#REF!", "2: #REF! is a spreadsheet's error"),
        ("P,- / Q,P", "in the rule of P, expected a name, not '-'"),
        ("P,? / Q,P", "in the rule of P, expected a name, not '?'"),
        ("y, a, b", "'b' follows"),
        ("true, a", "true is a constant"),
        ("a s & b / b, a", "1:1: cannot read"),
        ("a b / b, a", "1:1: cannot read"),
        ("a, b / cell cycle", "2:1: cannot read"),
        ("y, cell cycle", "expected an operator, not 'cycle'"),
        ("a b, c / y, a b c", "expected an operator, not 'c'"),
        ("a b, c / y, a bc", "expected an operator, not 'bc'"),
        ("My model, final / y, a", "may be a title or a rule"),
        ("Out B & C / B, C / C, B", "1:1: cannot read"),
        ("Out B / B, C / C, B", "1:1: cannot read"),
        ("Out X | Y / B, C", "1:1: cannot read"),
        ("OutB & C / B, C", "1:1: cannot read"),
        ("Out: B and not X / targets, factors / B, C", "1:1: cannot read"),
        ("Out* B or C / B* = C", "1:1: cannot read"),
        ("Out: B & C / C -> B / $B: C", "1:1: cannot read"),
        ("Out B AND C / Node B { logic = C; }", "1:1: cannot read"),
        ("c *= {a and b) or d", "1:6: in the rule of c, this bracket is never closed"),
        ("targets, factors, comment, probabilities / A, B, x, 0.5", "probability 0.5"),
        ('targets, factors, comment, Prob / A, B, "x, 1", 0.5', "probability 0.5"),
        ("targets;factors;probability;note / A;B;0,5;1", "probability 0,5"),
        ("targets, factors, note, prob. / A, B, 1, high", "probability high"),
        ("targets, probabilities, factors / A, 0.5, B", "any probability must be 1"),
        ('{"Model": {"Variables": [], "Relationships": []}}', "(BMA)"),
        ('[{"a": "b"}]', "this is JSON"),
        ("death { rate = 1; }", "PopMaBoSS"),
        ("Faure, 2006 / targets, factors / a, b", "may be a title or a rule"),
        ("a* = b / b = a and c", "2:3: this is not a start state"),
        ("a* = b and / c", "2:1: cannot read"),
        ("a* = b and Random", "probability"),
        ("a* = ON", "write a constant as 0 or 1"),
        ("k;WAHR", "write a constant as 0 or 1"),
        ("a = True / b = False", "only start states"),
        ("a -> b / $b: a(a)", "2:5: in the rule of b, 'a' is an unknown function"),
        ("", "there are no rules"),
        ("# nothing / targets, factors", "there are no rules"),
        ("Dear reader", "there are no rules"),
    ],
)
def test_a_bad_text_gets_its_place_and_cause(text, message):
    assert message in refusal(lines(text))


@pytest.mark.parametrize(
    ("text", "order", "points"),
    [
        ("p*= p / q*= q / y*= not(p or q)", "pqy", {"001", "010", "100", "110"}),
        ("p = True / q = False / p* = not q / q* = not p", "pq", {"01", "10"}),
        ("p = True / q = False / p = not q / q = not p", "pq", {"01", "10"}),
        ("m, (!n[-1]) / n, (!m[-1])", "mn", {"01", "10"}),
        (
            "LIG, LIG / LIG:REC_complex, LIG&!INH / INH, !LIG:REC_complex",
            ("LIG", "LIG:REC_complex", "INH"),
            {"001", "101", "110"},
        ),
        ("k, true / w, FALSE / z, z & k & !w", "kwz", {"100", "101"}),
    ],
)
def test_fixed_points_of_tiny_files(text, order, points):
    network = loads(lines(text))
    assert network.nodes == tuple(sorted(order))
    assert fixed_points(network, order) == points


@pytest.mark.parametrize(
    "text",
    [
        "Node,Logic / P,!Q / Q,!P",
        "Species;Update rule / P;!Q / Q;!P",
        "Gene name\tBoolean function (BoolNet) / P\t!Q / Q\t!P",
        "Row_ID,Name,Target,Level,Rule,Notes / t1,,P,1,!Q, / t2,,Q,1,!P,checked",
        'A switch, v2 / Notes;Rule;Target / "n=3: / P = on";!Q;P / see #2;"not / P";Q',
        'Target,Rule,Source,Type / P,"!Q # why / & !Q",Smith,gene / Q,!P,,gene',
        "Node,Rule,Note / P,!Q,#N/A / Q,!P,#REF!",
        "Node,Level,Rule / P,protein,!Q / Q,mRNA,!P",
        "modelname: pair / equation: P *= not ( Q ) / equation: Q *= not ( P )",
        "modelname: a / stablestate: 01 / equation: P *= !Q / equation: Q *= !P / mapping: P = x1",
        "rule1: P* = not Q / rule2: Q* = not P",
    ],
)
def test_other_ways_to_write_a_switch(text):
    network = loads(lines(text))
    assert (network.nodes, fixed_points(network, "PQ")) == (("P", "Q"), {"01", "10"})


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("RAC1, Rac1 / Rac1, 4EBP", {"RAC1", "Rac1", "4EBP"}),
        ("Ca2+c * = V-PPase and not NFκB", {"Ca2+c", "V-PPase", "NFκB"}),
        ("notch* = android or origin", {"notch", "android", "origin"}),
        ("Not, a / y, !Not & maj", {"Not", "a", "y", "maj"}),
        ("Gene, Factor / y, Factor", {"Gene", "Factor", "y"}),
        ("a;b_complex, c;d & !x / x, a;b_complex", {"a;b_complex", "c;d", "x"}),
        ("NF\N{MINUS SIGN}kB, !I\N{EN DASH}kB", {"NF\N{MINUS SIGN}kB", "I\N{EN DASH}kB"}),
        ("a;b\tc / c\t!a;b", {"a;b", "c"}),
        ("a, b / cell cycle, a", {"a", "b", "cell cycle"}),
        ("IL 2, IL 2 R&!IL / IL 2 R, (IL 2)", {"IL 2", "IL 2 R", "IL"}),
        ("a;b / cell cycle;a | cell cycle", {"a", "b", "cell cycle"}),
        ("Rb and E2F = ( NOT Cyc D ) / Cyc D = Rb and E2F OR x:y", {"Rb and E2F", "Cyc D", "x:y"}),
        ("1: a;b * = cell cycle / 1: cell cycle* = not a;b", {"a;b", "cell cycle"}),
        ("cell cycle, a / targets, factors / a, cell cycle", {"a", "cell cycle"}),
        ("Targets, a | b", {"Targets", "a", "b"}),
    ],
)
def test_odd_names_are_kept(text, nodes):
    assert set(loads(lines(text)).nodes) == nodes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("STAT3, a / y, Stat3", "Did you mean STAT3?"),
        ("s = True / y* = s", "inputs stay free until --set fixes them: s"),
        ("1: a* = b / 2: b* = a", "Ranks are ignored"),
        ("k = True / y = k", "these are constants: k"),
        ("a* = b / y* = a-b", "a-b is read as the name of one input"),
        ("2-Sep, a / y, SEPT2", "names into dates: 2-Sep"),
        ("A -> y / $y: A / $a: true", "Did you mean a?"),
        ("My model / y, a", "Line 1 is read as a title"),
        ("a -| y / $y: a", "say the opposite: a -| y"),
        ("1 a* = b / b* = a", "1 a is read as one name"),
        ("y, a;comment", "not as two cells"),
        ("targets, factors, Source / y, a, Smith", "columns are ignored: source"),
        ("a -> y / $y: a & b", "no arrow: b of y"),
    ],
)
def test_a_likely_slip_gets_a_note(text, note):
    network = loads(lines(text))
    (given,) = network.notes
    assert note in given
    assert network.caveats == (() if re.search("dates|no arrow|columns", note) else (given,))


def test_two_ruled_nodes_may_differ_by_case_without_a_note():
    assert loads("RAC1, Rac1\nRac1, s").notes == ()


@pytest.mark.parametrize(
    ("call", "holds"),
    [
        ("all(a, b, c, d)", lambda count: count == 4),
        ("any(a, b, c, d)", lambda count: count > 0),
        ("maj(a, b, c, d)", lambda count: count > 2),
        ("maj(a, b, c, d, 1)", lambda count: count > 1),
        ("sumgt(a, b, c, d, 1)", lambda count: count > 1),
        ("sumgt(a, b, c, d, 9)", lambda count: False),
        ("SumLT(a, b, c, d, 3)", lambda count: count < 3),
        ("sumlt(a, b, c, d, 0)", lambda count: False),
        ("sumlt(a, b, c, d, 9)", lambda count: True),
        ("sumis(a, b, c, d, 2)", lambda count: count == 2),
        ("a ^ b XOR c ^ d", lambda count: count % 2),
    ],
)
def test_counting_functions(call, holds):
    rule = parse_rule(call)
    assert rule.regulators == list("abcd")
    assert all(rule.evaluate(one) == holds(sum(one.values())) for one in states("abcd"))


def random_words(rng, operators, depth=4):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice("abcd")
    left, right = (random_words(rng, operators, depth - 1) for _ in range(2))
    return rng.choice(["{}", "{}", "({})", "!({})", "!{}"]).format(
        f"{left} {rng.choice(operators)} {right}"
    )


def test_both_parsers_bind_as_python_does():
    rng = random.Random(1)
    for _ in range(400):
        symbols = random_words(rng, "&|")
        words = symbols.replace("&", "and").replace("|", "or").replace("!", "not ")
        rules = [parse_rule(symbols), parse_rule(words)]
        rules.append(parse_rule(format_rule(rules[0])))
        code = compile(words, "rule", "eval")
        for state in states("abcd"):
            assert {rule.evaluate(state) for rule in rules} == {eval(code, {}, state)}, symbols


def test_aeon_operators_bind_as_in_aeon():
    aeon = pytest.importorskip("biodivine_aeon")
    rng = random.Random(2)
    for _ in range(200):
        text = random_words(rng, ["&", "|", "^", "=>", "<=>"], 3).replace("!!", "")
        if rng.random() < 0.3:
            text = f"{text} ? a | b : c {rng.choice(['^', '|', '=>', '<=>'])} d"
        ours, theirs = loads(f"$y: {text}").rules["y"], aeon.BooleanExpression(text)
        for state in states("abcd"):
            assert ours.evaluate(state) == theirs({k: bool(v) for k, v in state.items()}), text


@pytest.mark.parametrize("joint", ["&", "and"])
def test_a_deep_chain_becomes_one_conjunction(joint):
    count = 12_000
    left = "(" * count + "x" + "".join(f" {joint} x{at})" for at in range(count))
    right = "".join(f"(x{at} {joint} " for at in range(count)) + "x" + ")" * count
    for text in (left, right):
        rule = parse_rule(text)
        assert len(rule.steps[step_of(rule.output)]) == count + 1


def test_a_deep_rule_is_written_and_read_again():
    count = 12_000
    rule = parse_rule("".join(f"x{at} {'&|'[at % 2]} (" for at in range(count)) + "x" + ")" * count)
    assert parse_rule(format_rule(rule)) == rule


def test_nesting_has_a_limit():
    assert loads("y, " + "(" * MAX_DEPTH + "a" + ")" * MAX_DEPTH).nodes == ("a", "y")
    assert f"1:{MAX_DEPTH + 4}: in the rule of y, brackets nest" in refusal("y, " + "(" * 10**6)


@pytest.mark.parametrize("operator", ["!", "not ", "{"])
def test_a_run_of_operators_has_a_limit(operator):
    assert "operators nest beyond the limit" in refusal(f"y, {operator * (5 * MAX_DEPTH)}a")


def test_counting_functions_cannot_grow_without_limit(monkeypatch):
    call = f"maj({', '.join(f'x{at}' for at in range(40))})"
    monkeypatch.setattr("motifctl.formats.parsing.limits.MAX_EXPANSION", 2000)
    assert loads(f"y, {call}").edges
    assert "too large once" in refusal(f"y, {call} | {call} | {call}")
    assert "too large once" in refusal("".join(f"y{at}, {call}\n" for at in range(5)))


def test_a_rule_too_long_to_write_is_refused():
    with pytest.raises(InputError, match="larger than the limit"):
        format_rule(parse_rule(f"maj({', '.join(f'x{at}' for at in range(60))})"))


@pytest.mark.parametrize("widest_table", [0, 16], ids=["solver", "table"])
def test_signs_are_those_of_the_function(monkeypatch, widest_table):
    monkeypatch.setattr("motifctl.formats.parsing.logic._WIDEST_TABLE", widest_table)
    assert signs(parse_rule("a & b | !a & b | c & !d | !c & d")) == {"b": 1, "c": 0, "d": 0}
    for seed in range(60):
        network = loads(random_rules(seed, largest=5))
        for rule in network.rules.values():
            expected = {}
            for name in rule.regulators:
                changes = {
                    rule.evaluate(state | {name: 1}) - rule.evaluate(state | {name: 0})
                    for state in states(network.nodes)
                } - {0}
                if changes:
                    expected[name] = sum(changes)
            found = signs(rule)
            assert {name: found[name] for name in expected} == expected


def test_from_rules():
    rules = {"k": True, "a": "s and not b", "b": "a | !k"}
    network = from_rules(rules, name="mine", phenotypes={"up": "a=1"})
    assert (table(network), network.name) == (SAME_TABLE, "mine")
    assert network.phenotypes == {"up": {"a": 1}}
    assert from_rules({"y": '"AP-1 complex" & !"a ""b"""'}).inputs == ("AP-1 complex", 'a "b"')


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({}, "no rules"),
        ({"y": "a &"}, "rule of y, at character 3"),
        ({"y": 2}, "must be text, 0 or 1"),
        ({"y": None}, "must be text, 0 or 1"),
        ({3: "a"}, "cannot name a node"),
        ({"1": "a", "y": "a & 1"}, "both a node and a constant"),
        ({"y": "__import__('os')"}, "unknown function"),
    ],
)
def test_from_rules_refuses(rules, message):
    with pytest.raises(InputError, match=message):
        from_rules(rules)
