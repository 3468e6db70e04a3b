"""A screen of holds by variants: its matrix, its file and its picture."""

import csv
from xml.etree import ElementTree

import pytest
from networks import network

import motifctl
from motifctl import InputError, screen
from motifctl.campaigns.screen_agenda import Agenda
from motifctl.runtime.budget import OutOfBudget
from motifctl.runtime.result import Stop

# Either pathway keeps the cell growing.
CELL = network("r, 1 / a, r / b, r / grow, a | b")
LINES = {"wild": "", "<b>&": "a=1", "$x$": "b=0", "=1+1": "a=1,b=1"}
DRUGS = {"<i>": "a=0", "=2+2": "b=0", "$r$": "r=0"}
QUICK = {"runs": 0, "workers": 1, "drugs": DRUGS}


def test_a_hold_has_no_effect_on_a_mutated_node_and_overrides_a_setting(tmp_path):
    (tmp_path / "v.csv").write_text("name,mutant,set,weight\nmutated,a=1,b=0,3\nset,b=0,a=1,1\n")
    found = screen(CELL, "grow=0", only="a=0", variants=tmp_path / "v.csv", runs=20, workers=1)
    assert [(row.variant, row.permanent, row.fraction) for row in found] == [
        ("mutated", False, 0),
        ("set", True, 1),
    ]
    assert found.matrix[0].share == 0.25 and found.weights == {"mutated": 3, "set": 1}
    assert [(row.permanent, row.fraction) for row in found.baselines] == [(False, 0)] * 2
    lines = [line.split() for line in motifctl.to_text(found).splitlines()]
    assert ["Hold", "Share", "mutated", "set"] in lines
    assert ["a=0", "25.0%", "no", "0%", "yes", "100%"] in lines


def test_a_pair_is_compared_with_its_holds_in_the_same_variant():
    found = screen(CELL, "grow=0", score="grow", size=2, variants=LINES, **QUICK)
    best = found.matrix[0]
    assert {name: (row.needs_both, row.synergy) for name, row in best.cells.items()} == {
        "wild": (True, 1),
        "<b>&": (False, 0),
        "$x$": (False, 0),
        "=1+1": (False, 0),
    }
    assert (best.share, best.score, best.synergy) == (0.5, 0.5, 0.25)
    assert "0 (1) yes*" in motifctl.to_text(found)


def test_a_file_is_resumed_with_more_variants_but_not_with_others(tmp_path):
    path = tmp_path / "screen.csv"
    options = {**QUICK, "output": path}
    screen(CELL, "grow=0", variants=dict(list(LINES.items())[1:]), **options)
    path.write_text(path.read_text()[:-20])  # as a killed run leaves it
    whole = screen(CELL, "grow=0", variants=LINES, **options)
    assert whole.resumed == 8 and whole == screen(CELL, "grow=0", variants=LINES, **QUICK)
    stored = path.read_text()
    assert {row["variant"] for row in csv.DictReader(stored.splitlines())} >= {"'=1+1", "<b>&"}
    for variants, cause in [
        (LINES | {"$x$": "b=1"}, r"another variant '\$x\$'"),
        (LINES | {"$x$": CELL.hold("b=0")}, "was made for other"),
        ({"wild": ""}, "other variants"),
        (None, "was made for another model"),
    ]:
        with pytest.raises(InputError, match=cause):
            screen(CELL, "grow=0", variants=variants, **options)
    assert path.read_text() == stored
    path.write_text(stored.replace(",wild,", ",twin,"))
    with pytest.raises(InputError, match="has been changed"):
        screen(CELL, "grow=0", variants=LINES | {"twin": ""}, **options)


def test_a_file_without_variants_is_refused(tmp_path):
    screen(CELL, "grow=0", **QUICK, output=tmp_path / "screen.csv")
    with pytest.raises(InputError, match="made for no variants"):
        screen(CELL, "grow=0", variants=LINES, **QUICK, output=tmp_path / "screen.csv")


def test_a_partial_screen_says_so_and_can_be_drawn(monkeypatch):
    def record(agenda, tried, found, plainly=Agenda.record):
        plainly(agenda, tried, found)
        if tried.variant == "<b>&":
            raise OutOfBudget(Stop.TIME)

    monkeypatch.setattr(Agenda, "record", record)
    found = screen(CELL, "grow=0", variants=LINES, **QUICK)
    assert not found.complete and 3 <= len(found) < 12
    assert "Partial: time ran out" in motifctl.to_text(found)
    assert "partial" in motifctl.draw_screen(found).texts[0].get_text()


def test_each_variant_has_the_start_and_the_rates_of_its_own_file(tmp_path):
    for name, on, rate in [("model", 0, 1), ("on", 1, 1), ("stuck", 1, 0)]:
        (tmp_path / f"{name}.bnd").write_text(
            "node a { rate_up = 0; rate_down = 0; }\n"
            "node b { rate_up = a ? $up : 0; rate_down = a ? 0 : 1; }\n"
            "node c { rate_up = 0; rate_down = 1; }\n"
        )
        (tmp_path / f"{name}.cfg").write_text(
            f"$up = {rate or 1e-9}; a.istate = {on}; b.istate = 0; max_time = {50 + on};"
        )
    asked = {"start": "file", "rates": "file", "runs": 50, "only": "c=0", "workers": 1}
    found = screen(tmp_path / "model.bnd", "b=1", variants=tmp_path, **asked)
    assert {row.variant: (row.permanent, row.fraction) for row in found} == {
        "model": (False, 0),
        "on": (True, 1),
        "stuck": (True, 0),
    }
    assert any("on, stuck" in note and "51" in note for note in found.notes)
    assert not any("a sure value" in note for note in found.notes)  # that is the model's start


def test_an_oscillating_start_must_be_an_attractor_of_each_variant():
    ring = network("a, !a / b, a / c, 0")
    asked = {"start": "attractor:1", "only": "a=0", "runs": 0, "workers": 1}
    assert screen(ring, "b=0", variants={"same": "c=0"}, **asked)[0].permanent
    with pytest.raises(InputError, match="in the variant 'still': the start oscillates"):
        screen(ring, "b=0", variants={"still": "a=1"}, **asked)


def test_names_stay_text_in_the_picture_and_the_table(cli, model_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for file, head, rows in ("v.csv", "name,mutant", LINES), ("d.csv", "drug,targets", DRUGS):
        lines = [head, *(f'{name},"{hold}"' for name, hold in rows.items())]
        (tmp_path / file).write_text("\n".join(lines))
    words = ["screen", model_file("r, 1 / a, r / b, r / grow, a | b"), "--target", "grow=0"]
    words += ["--variants", "v.csv", "--drugs", "d.csv", "--runs", 0, "--workers", 1]
    answer = cli(*words, "-o", "map.svg", "--ranking", "ranked.csv", "--json").json
    assert {(row["variant"], *row["treatment"]) for row in answer["rows"] if row["permanent"]} == {
        ("wild", "$r$"),
        ("$x$", "$r$"),
        ("$x$", "<i>"),
    }
    assert ElementTree.parse("map.svg").getroot().tag.endswith("svg")
    ranked = list(csv.DictReader((tmp_path / "ranked.csv").read_text().splitlines()))
    assert [row["variant"] for row in ranked[:4]] == ["wild", "<b>&", "$x$", "'=1+1"]
    assert "both name a picture" in cli(*words, "-o", "a.png", "--heat-map", "b.png").err


@pytest.mark.parametrize("count", [4, 70])
def test_the_heat_map_has_a_cell_for_each_hold_in_each_variant(count):
    variants = LINES | {f"v{number}": "r=0" for number in range(count - 4)}
    found = screen(CELL, "grow=0", variants=variants, **QUICK)
    axes = motifctl.draw_screen(found).axes[0]
    cells = axes.collections[0].get_array()
    assert cells.shape == (4, count) and cells.sum(axis=1).tolist() == [
        count - 4 + more for more in (0, 2, 1, 0)
    ]
    labels = axes.get_xticklabels()
    assert [one.get_text() for one in labels] == (list(LINES) if count == 4 else [])
    assert not any(one.get_parse_math() for one in (*labels, *axes.get_yticklabels()))
