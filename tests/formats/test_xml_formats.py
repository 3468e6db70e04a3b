import pytest
from formats.samples import (
    SAME,
    apply,
    compare,
    ginml,
    refusal,
    sbml,
    species,
    table,
    transition,
    zipped,
)
from networks import network

from motifctl import InputError, load, loads
from motifctl.formats.parsing.limits import MAX_TAGS
from motifctl.model.syntax import MAX_DEPTH

A, B = compare("eq", "a", 1), compare("eq", "b", 1)
THETA = '<qual:input qual:id="theta" qual:qualitativeSpecies="a" qual:thresholdLevel="1"/>'


def piecewise(*parts, otherwise=None):
    pieces = "".join(f"<piece>{x}{y}</piece>" for x, y in zip(parts[::2], parts[1::2], strict=True))
    return (
        f"<piecewise>{pieces}{f'<otherwise>{otherwise}</otherwise>' * bool(otherwise)}</piecewise>"
    )


def with_condition(math, **options):
    return sbml(map(species, "aby"), transition("y", [(1, math)], **options))


@pytest.mark.parametrize(
    ("math", "rule"),
    [
        (apply("and", A, B, apply("not", compare("eq", "y", 1))), "a & b & !y"),
        (apply("or", A), "a"),
        (apply("and"), "1"),
        (apply("or"), "0"),
        (apply("xor", A, B, "<true/>"), "a & b | !a & !b"),
        (apply("implies", A, B), "!a | b"),
        (apply("geq", "<ci>a</ci>", "<ci>theta</ci>"), "a"),
        (apply("lt", "<ci>a</ci>", "<ci>theta</ci>"), "!a"),
        (apply("gt", "<cn>1.0</cn>", "<ci>a</ci>"), "!a"),
        (apply("gt", "<ci>a</ci>", "<ci>b</ci>"), "a & !b"),
        (apply("eq", "<ci>a</ci>", "<ci>b</ci>", "<cn>0</cn>"), "!a & !b"),
        (compare("neq", "a", 1), "!a"),
        (apply("and", "<ci>theta</ci>", "<ci>b</ci>"), "a & b"),
        (f"<apply>{A}</apply>", "a"),
        (apply("eq", A, B), "a & b | !a & !b"),
        (apply("neq", A, "<ci>b</ci>"), "a ^ b"),
        (apply("eq", apply("or", A, B), "<false/>"), "!a & !b"),
        (apply("lt", "<ci>b</ci>", A), "a & !b"),
        (piecewise(B, A, otherwise="<ci>y</ci>"), "a & b | !a & y"),
        (piecewise("<false/>", A, "<true/>", B, otherwise="<false/>"), "!a & b"),
        (apply("gt", piecewise("<cn>2</cn>", A, otherwise="<cn>1</cn>"), "<cn>1</cn>"), "a"),
        (
            apply("geq", "<ci>b</ci>", piecewise("<ci>theta</ci>", A, otherwise="<cn>0</cn>")),
            "b | !a",
        ),
    ],
)
def test_sbml_conditions(math, rule):
    expected = network(f"a, a / b, b / y, {rule}")
    assert table(loads(with_condition(math, inputs=THETA))) == table(expected)


def test_sbml_inputs_and_constants():
    model = loads(
        sbml(
            [species("none", initialLevel=1), *map(species, ["termless", "blank", "off", "on"])],
            transition("termless", default=None),
            transition("blank", [(1, "<apply> </apply>")]),
            transition("off"),
            transition("on", default=1),
        )
    )
    assert (model.inputs, model.constants) == (("blank", "none", "termless"), {"off": 0, "on": 1})
    assert ["Start states" in model.notes[0], "blank" in model.notes[1]] == [True, True]


def test_sbml_shows_unique_names_and_accepts_ids():
    names = ["AP-1 (nuclear)", "twin", "twin", "", "S_1"]
    model = loads(sbml([species(f"S_{at}", name=name) for at, name in enumerate(names, 1)]))
    assert model.nodes == ("AP-1 (nuclear)", "S_2", "S_3", "S_4", "S_5")
    assert model.space("S_1=1") == model.space("AP-1 (nuclear)=1") == {"AP-1 (nuclear)": 1}


def test_a_missing_max_level_is_the_highest_that_is_used():
    model = loads(sbml(map(species, "ay"), transition("y", [(3, compare("gt", "a", 1))])))
    assert model.levels == {"a": (("a", "a_2"), True), "y": (("y", "y_2", "y_3"), False)}


@pytest.mark.parametrize(
    "math",
    [apply("gt", "<ci>a</ci>", "<ci>theta</ci>"), apply("lt", "<ci>theta</ci>", "<ci>a</ci>")],
)
def test_exceeding_a_threshold_needs_the_level_above_it(math):
    model = loads(with_condition(math, inputs=THETA))
    assert model == loads(with_condition(compare("gt", "a", 1)))
    assert model.levels["a"].nodes == ("a", "a_2") and "no maxLevel" in model.caveats[0]


def test_a_max_level_of_0_is_a_constant():
    assert loads(sbml([species("a", maxLevel=0)])).constants == {"a": 0}
    assert loads(ginml('<node id="a" maxvalue="0" input="true"/>')).constants == {"a": 0}


def test_an_outputs_id_stands_for_its_level():
    text = with_condition(apply("geq", "<ci>a</ci>", "<ci>out</ci>"))
    for level, rule in enumerate("1a"):
        named = text.replace("<qual:output ", f'<qual:output id="out" outputLevel="{level}" ')
        assert table(loads(named)) == table(network(f"a, a / b, b / y, {rule}"))


@pytest.mark.parametrize(
    ("text", "rule", "caveat"),
    [
        (
            with_condition(
                apply("geq", "<ci>a</ci>", "<ci>theta</ci>"),
                inputs='<input id="theta" qualitativeSpecies="a"/>',
            ),
            "a",
            "count as 1: theta.",
        ),
        (with_condition(piecewise(B, A)), "a & b", "counts as 0, in: y."),
        (with_condition(A, default=None), "a", "no default term"),
        (
            sbml(map(species, "aby"), transition("y", [(1, A)]), transition("y", [(0, B)], 1)),
            "a | !b",
            "alternatives (OR): y.",
        ),
        (
            with_condition(A).replace("<model>", "<model><listOfEvents><event/></listOfEvents>"),
            "a",
            "not its: events.",
        ),
    ],
    ids=["threshold", "piecewise", "default", "alternatives", "events"],
)
def test_what_sbml_leaves_open_is_a_caveat(text, rule, caveat):
    model = loads(text)
    assert table(model) == table(network(f"a, a / b, b / y, {rule}"))
    assert [caveat in one for one in model.caveats] == [True]


@pytest.mark.parametrize(
    "text",
    [
        sbml([species(f"x{at}", maxLevel=100) for at in range(200)]),
        sbml(
            [species("a", maxLevel=100), species("y")],
            transition("y", [(1, apply("leq", *["<ci>a</ci>"] * 500))]),
        ),
        ginml(*(f'<node id="x{at}" maxvalue="100" input="true"/>' for at in range(200))),
    ],
    ids=["inputs", "comparisons", "ginml"],
)
def test_a_small_text_cannot_grow_without_limit(monkeypatch, text):
    monkeypatch.setattr("motifctl.formats.parsing.limits.MAX_EXPANSION", 20_000)
    assert "too large once its levels" in refusal(text)


def test_overlapping_terms_are_noted():
    text = sbml(map(species, "aby"), transition("y", [(1, A), (0, B)]))
    assert "can hold at once" in loads(text).notes[0]
    assert loads(text.replace(B, apply("and", B, compare("eq", "a", 0)))).notes == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_condition(compare("eq", "A", 1)), "neither a species nor an input; did you mean a?"),
        (with_condition(apply("plus", A, B)), "<plus> is not supported"),
        (with_condition(apply("eq", apply("plus", "<ci>a</ci>"), "<cn>1</cn>")), "<plus>"),
        (with_condition("<apply><ci>f</ci><ci>a</ci></apply>"), "'f' is an unknown function"),
        (with_condition(apply("and", A, "<apply/>")), "<apply> is empty"),
        (with_condition(f"<apply>{A}{B}</apply>"), "wrong operands"),
        (with_condition(apply("not", A, B)), "cannot take 2"),
        (with_condition(compare("gt", "a", 0.5)), "whole number"),
        (with_condition(A).replace("assignmentLevel", "production"), "Petri nets"),
        (sbml([species("y", maxLevel=1)], transition("y", default=2)), "above the maxLevel"),
        (sbml([species("y", maxLevel=10**6)]), "from 0 to 100"),
        (sbml([species("y", maxLevel=0)], transition("y", default=1)), "above the maxLevel"),
        (with_condition(f"<piecewise><piece>{A}</piece></piecewise>"), "a value and a condition"),
        ("<Model><Variables/></Model>", "BMA"),
        (sbml([species("y")], transition("z")), "no species 'z'"),
        (sbml([species("y"), species("y")]), "two species"),
        (sbml([]), "no qualitative species"),
        (SAME["sbml"][:-30], "not well-formed"),
        ("<html><body/></html>", "neither SBML nor GINML"),
        ("<sbml>" + "<a>" * MAX_DEPTH, "nest beyond"),
        (SAME["ginml"].replace('" s:a"', '"s:b"'), "5:27: no edge into a has the id 's:b'"),
        (SAME["ginml"].replace("a | !k", "a | !K"), "'K' is no node; did you mean k?"),
        (SAME["ginml"].replace("a | !k", "a:2"), "not one of its edges"),
        (SAME["ginml"].replace("a | !k", "(a"), "rule of b, this bracket is never closed"),
        (SAME["ginml"].replace("regulatory", "dynamic"), "not a regulatory one"),
    ],
    ids=lambda value: value[-24:],
)
def test_bad_xml_models(text, message):
    assert message in refusal(text)


def test_the_number_of_tags_has_a_limit():
    assert "more tags" in refusal("<" * (MAX_TAGS + 1))


def test_deep_mathml_needs_no_recursion():
    math = "<apply><not/>" * 20_001 + A + "</apply>" * 20_001
    assert table(loads(with_condition(math))) == table(network("a, a / b, b / y, !a"))


def test_entities_and_dtds_are_never_read(tmp_path):
    (tmp_path / "names.dtd").write_text('<!ENTITY rule "a">')
    uses_entity = SAME["ginml"].replace("a | !k", "&rule; | !k")
    named = f'SYSTEM "{tmp_path / "names.dtd"}"'
    assert "undefined entity" in refusal(uses_entity.replace('SYSTEM "GINML_2_2.dtd"', named))
    for subset in ('[<!ENTITY rule "a">]', f"[<!ENTITY rule {named}>]"):
        assert "never read" in refusal(uses_entity.replace('SYSTEM "GINML_2_2.dtd"', subset))


def test_ginsim_rows_and_formulas_mix():
    model = loads(
        ginml(
            '<node id="a-1" maxvalue="1" input="true"/><node id="b_0" maxvalue="1"/>',
            '<node id="y" maxvalue="1" basevalue="1">',
            '<parameter idActiveInteractions="b_0_y_0" val="1"/>',
            '<value val="1"><exp str="a-1 &amp; b_0"/></value>',
            '<value val="0"><exp str="a-1 &amp; !b_0"/></value></node>',
            '<edge id="first" from="a-1" to="y"/><edge id="b_0_y_0" from="b_0" to="y"/>',
        )
    )
    assert table(model) == table(loads("b_0* = False\ny* = not a-1 or b_0"))


@pytest.mark.parametrize(
    ("edges", "formula", "levels"),
    [
        (['effects="1:positive 3:negative"'], "x", {1, 2, 3}),
        (['effects="1:positive 3:negative"'], "x:1", {1, 2}),
        (['effects="1:positive 3:negative"'], "x#2", {3}),
        (['minvalue="2"'], "!x", {0, 1}),
        (['minvalue="1" maxvalue="1"', 'minvalue="3" maxvalue="max"'], "x", {1, 2, 3}),
        (['minvalue="2" maxvalue="2"'], "x:2", {2, 3}),
    ],
)
def test_a_ginsim_edge_is_active_from_its_threshold_to_the_next(edges, formula, levels):
    model = loads(
        ginml(
            '<node id="x" maxvalue="3" input="true"/>',
            f'<node id="y" maxvalue="1"><value val="1"><exp str="{formula}"/></value></node>',
            *(f'<edge id="e{at}" from="x" to="y" {edge}/>' for at, edge in enumerate(edges)),
        )
    )
    ladder = [{"x": level > 0, "x_2": level > 1, "x_3": level > 2} for level in range(4)]
    assert {level for level in range(4) if model.rules["y"].evaluate(ladder[level])} == levels
    assert any("another maxvalue: x to y." in one for one in model.caveats) == ("max" in edges[0])


def test_a_damaged_archive(tmp_path):
    (tmp_path / "model.zginml").write_bytes(zipped(SAME["ginml"])[:-40])
    with pytest.raises(InputError, match="damaged"):
        load(tmp_path / "model.zginml")


def test_an_archive_that_unzips_to_far_more_is_refused(tmp_path):
    (tmp_path / "model.zginml").write_bytes(zipped(ginml("<a/>" * 900_000)))
    with pytest.raises(InputError, match="unpack it and give"):
        load(tmp_path / "model.zginml")


@pytest.mark.parametrize(
    ("row", "rule"),
    [
        ('idActiveInteractions="A:B" val="0"', "A & C | C"),
        ('idActiveInteractions="A:B#1" val="0"', "A & C | C"),
        ('idActiveInteractions="A:B:1 C:B" val="0"', "A ^ C"),
        ('val="1"', "1"),
    ],
)
def test_a_ginsim_parameter_overrides_a_formula_in_its_row(row, rule):
    model = loads(
        ginml(
            '<node id="A" maxvalue="1" input="true"/><node id="C" maxvalue="1" input="true"/>',
            f'<node id="B" maxvalue="1"><parameter {row}/>',
            '<value val="1"><exp str="A | C"/></value></node>',
            '<edge id="A:B" from="A" to="B"/><edge id="C:B" from="C" to="B"/>',
        )
    )
    assert table(model) == table(network(f"A, A / C, C / B, {rule}"))
    assert len(model.caveats) == ('val="0"' in row)


def test_the_rule_of_a_ginsim_input_is_dropped_with_a_caveat():
    model = loads(ginml('<node id="a" maxvalue="1" input="true" basevalue="1"/>'))
    assert model.inputs == ("a",) and "their rules are ignored: a." in model.caveats[0]
