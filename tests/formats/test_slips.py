"""The check of every model for words that were not meant as nodes."""

import pytest
from formats.samples import ginml

from motifctl import dumps, from_rules, load, loads
from motifctl.formats.loading import model_files


def caveats(text, **options):
    return loads(text.replace(" / ", "\n"), **options).caveats


@pytest.mark.parametrize(
    ("node", "slip", "how"),
    [
        ("Act", "Act.", "punctuation"),
        ("IL-2", "IL\N{EN DASH}2", "punctuation"),
        ("IL-2", "IL\N{NON-BREAKING HYPHEN}2", "punctuation"),
        ("NF_kB", "nfkb", "punctuation"),
        ("AKT", "\N{CYRILLIC CAPITAL LETTER A}KT", "a letter that looks alike"),
        ("AKT", "\N{FULLWIDTH LATIN CAPITAL LETTER A}KT", "a letter that looks alike"),
        ("NFkB", "NF-\N{GREEK SMALL LETTER KAPPA}B", "a letter that looks alike"),
        ("Ca2+", "Ca\N{SUPERSCRIPT TWO}\N{SUPERSCRIPT PLUS SIGN}", "a letter that looks alike"),
        ("FOXO1", "FOX01", "a letter that looks alike"),
        ("IL10", "lL10", "a letter that looks alike"),
        ("TGFbeta", "TGF\N{GREEK SMALL LETTER BETA}", "the spelling of a letter"),
        ("Act", "MOD_Act", "a prefix"),
        ("Act", "THR_Act", "a prefix"),
        ("Act", "notAct", "a prefix"),
        ("v_Act", "Act", "a prefix"),
        ("P", "P:2", "a level"),
        ("Wg", "Wg_b2", "a level"),
    ],
)
@pytest.mark.parametrize("layout", ["{0}* = not Stop / Stop* = not {1}", "{0}, Stop / Stop, {1}"])
def test_a_near_miss_is_named(layout, node, slip, how):
    (caveat,) = caveats(layout.format(node, slip))
    assert caveat.startswith(f"{slip} has no rule") and f"from {node} only by {how}." in caveat


@pytest.mark.parametrize(
    ("node", "other"),
    [("ERK12", "ERK1_2"), ("MEK1", "MEKi"), ("CD4", "CD4+"), ("ECM", "Stiff_ECM"), ("K", "Na")],
)
def test_other_names_are_no_slips(node, other):
    assert caveats(f"{node}* = not Stop / Stop* = not {other}") == ()


def test_an_input_with_a_rule_of_its_own_is_not_doubted():
    assert caveats("IL2, IL_2 & NA / IL_2, IL_2 / NA, NA") == ()


@pytest.mark.parametrize("format", ["sbml", "bnd"])
def test_a_declared_input_is_checked_too(format):
    assert "Did you mean IL2?" in caveats(dumps({"IL2": "!IL_2"}, format))[0]


def test_every_source_of_a_model_is_checked():
    nodes = '<node id="IL2" maxvalue="1"/><node id="IL_2" maxvalue="1" input="true"/>'
    found = [
        caveats(ginml(nodes)),
        caveats("IL_2 -1 IL2", logic="or"),
        caveats("IL_2 -| IL2 / $IL2: !IL_2"),
        caveats(".v 2 / .l 1 IL2 / .l 2 IL_2 / .n 1 1 2 / 0 1 / .n 2 1 2 / 1 1"),
        from_rules({"IL2": "!IL_2"}).caveats,
    ]
    assert all("Did you mean IL2?" in caveat for (caveat,) in found)


@pytest.mark.parametrize(
    "word", ["NA", "N/A", "n.a.", "nan", "NaN", "None", "NULL", "TBD", "unknown", "input", "_"]
)
def test_a_placeholder_is_named(word):
    (caveat,) = caveats(f"targets,factors / P,{word} / Q,{word} / R,P & !Q")
    assert caveat.endswith(f"look like placeholders: {word}.")


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("P\t1\tQ / Q\t1\t-", "placeholders: -."),
        ("P,1,Q / ?,1,Q", "placeholders: ?."),
        ("P 1 Q 0.8 / Q 1 P", "numbers: 0.8."),
        ("P\t1\tQ\tchecked / Q\t1\tP\tchecked", "more targets: checked."),
        ("P, 1e3 / Q, P", "numbers: 1e3."),
        ("Q, P:1 & !P:2", "multi-valued node: P:1, P:2."),
        ("P, Q / P:2, P & Q", "multi-valued node: P:2."),
        ("y, B#1 & C", "ends the rule: B#1."),
        ("P\t1\tQ / Q\t1\ttype / type 1 diabetes", "split at spaces: 'type 1 diabetes'."),
    ],
)
def test_an_odd_word_is_named(text, ending):
    (caveat,) = caveats(text, logic=None if ", " in text else "or")
    assert caveat.endswith(ending)


def test_nodes_may_be_numbered():
    assert caveats("207 1 5290 / 5290 -1 207", logic="or") == ()


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Knoten,Regel / P,!Q / Q,!P", "Knoten, Regel"),
        ("V1,V2 / P,Q", "V1, V2"),
        ("Unit, Activators and inhibitors / P,!Q / Q,!P", "Unit, Activators, inhibitors"),
        ("model = toggle / P = not Q / Q = not P", "model, toggle"),
        ("Version 1 final / P -1 Q / Q -1 P", "final, Version"),
    ],
)
def test_a_first_row_that_is_tied_to_nothing_is_named(text, names):
    (caveat,) = caveats(text, logic="or" if "-1" in text else None)
    assert caveat.startswith("Line 1 ") and f"tied to {names}." in caveat


@pytest.mark.parametrize(
    "text",
    [
        "targets, factors / Out, Lig / P,!Q / Q,!P",
        "Out, Lig / P, !Q & Lig / Q, !P",
        "Out, Lig / Lig, Out / P, !Q / Q, !P",
        "Lig, Lig / P, !Q / Q, !P",
    ],
)
def test_other_first_rows_are_rules(text):
    assert caveats(text) == ()


def test_many_near_misses_give_few_caveats():
    found = caveats(" / ".join(f"x{at}, x{at}. & x{at + 1}" for at in range(10_000)))
    assert len(found) == 6 and found[-1].endswith("and 9,987 more.")


def test_few_published_models_get_a_caveat(corpus):
    doubted = [path.stem for path in model_files([corpus]) if load(path).caveats]
    assert doubted == ["098", "173", "221", "224"]
