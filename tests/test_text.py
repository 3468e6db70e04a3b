"""What results say in a terminal, and how their tables fit it."""

import re
from itertools import product
from random import Random

import pytest

import motifctl
from motifctl.model.space import lies_within
from motifctl.views.conditions import format_when

LONG = "Interferon_in_the_lung"


@pytest.fixture(scope="module")
def validation():
    network = motifctl.from_rules({LONG: f"{LONG} & b", "b": LONG})
    return motifctl.validate(network, "b=1", runs=200, workers=1)


@pytest.mark.parametrize("width", [50, 60, 80, 120])
def test_a_table_fits_the_terminal_and_loses_no_word(validation, width):
    text = motifctl.to_text(validation, width)
    assert max(map(len, text.splitlines())) <= width
    words = [
        {one for one in page.split() if one.strip("-")}
        for page in (text, motifctl.to_text(validation))
    ]
    assert words[0] == words[1]


@pytest.mark.parametrize(("width", "panels"), [(None, 1), (120, 1), (80, 2)])
def test_each_panel_of_a_split_table_names_its_rows(validation, width, panels):
    lines = motifctl.to_text(validation, width).splitlines()
    assert sum(line.split()[:2] == ["Kind", "Hold"] for line in lines) == panels
    assert sum(line.split()[:2] == ["control", f"{LONG}=1"] for line in lines) == panels


def test_a_hold_that_works_only_after_release_is_not_counted_as_lasting():
    found = motifctl.screen(motifctl.from_rules({"y": 1}), "y=1", runs=0, workers=1)
    assert [(row.permanent, row.transient) for row in found.rows] == [(False, True), (True, True)]
    assert "1 proven to force y=1 while held, and 1 also after" in motifctl.to_text(found)


@pytest.mark.parametrize(("targets", "is_told"), [(None, True), (["y=1"], False)])
def test_a_report_without_a_target_says_so(tmp_path, targets, is_told):
    network = motifctl.from_rules({"y": 1})
    written = motifctl.report(network, tmp_path / "r.html", targets=targets, runs=10)
    assert ("name one with --target" in motifctl.to_text(written)) is is_told


def test_a_pipe_gets_120_columns():
    lines = motifctl.to_text(motifctl.trap_spaces(motifctl.load("th"))).splitlines()
    assert 100 < max(map(len, lines)) <= 120


@pytest.mark.parametrize("seed", range(50))
def test_a_condition_reads_back_as_the_same_settings(seed):
    random, inputs = Random(seed), ["a", "b", "c", "d"]
    when = [
        {node: random.randint(0, 1) for node in random.sample(inputs, random.randint(1, 3))}
        for _ in range(random.randint(1, 4))
    ]
    formula = format_when(when, longest=500)
    for values in product((0, 1), repeat=4):
        setting = dict(zip(inputs, values, strict=True))
        assert bool(eval(formula, {}, setting)) == any(lies_within(setting, one) for one in when)


def cells(text):
    """Return the rows of a page's tables, split at the gaps between columns."""
    return [re.split(r"\s{2,}", line.strip()) for line in text.splitlines()]


def test_the_matrix_has_inputs_and_readouts_first_and_groups_the_rest():
    network = motifctl.from_rules({"a": "z", "b": "a", "k": "1", "out": "!b & k"})
    rows = cells(motifctl.to_text(motifctl.trap_spaces(network)))
    assert rows[4:7] == [
        ["input", "z", "0", "1"],
        ["readout", "out", "1", "0"],
        ["other", "a, b", "0", "1"],
    ]
    assert ["Fixed in all: k=1"] in rows


def test_each_piece_of_a_wide_matrix_names_its_nodes():
    network = motifctl.from_rules({f"x{at}": f"x{at}" for at in range(6)})
    text = motifctl.to_text(motifctl.trap_spaces(network), 80)
    assert max(map(len, text.splitlines())) <= 80
    values = [cell for row in cells(text) if "x5" in row for cell in row[row.index("x5") + 1 :]]
    assert values == ["0", "1"] * 32


def test_the_fates_of_mapk_fit_a_screen(corpus):
    text = motifctl.to_text(motifctl.fates(motifctl.load(corpus / "070.bnet")), 100)
    assert len(text.splitlines()) <= 24 and max(map(len, text.splitlines())) <= 100
    assert ["1", "1", "0", "12", "v_DNA_damage or v_TGFBR_stimulus"] in cells(text)
    assert "Each setting has exactly one fate." in text


def test_the_motif_methods_say_what_they_leave_open():
    tlgl = motifctl.load("tlgl")
    more, passing = "--method exact can find more", "An oscillation may still pass through"
    assert more in motifctl.to_text(motifctl.control_sets(tlgl, "apoptosis", max_size=1))
    exact = motifctl.control_sets(tlgl, "apoptosis", max_size=1, method="exact")
    assert {"MEK": 0} in exact.sets and more not in motifctl.to_text(exact)
    assert passing in motifctl.to_text(motifctl.blocking_states(tlgl, "apoptosis", only="TBET=0"))
