"""A screen of pairs: each pair beside its two holds, the ranking and the heat map."""

import csv
from xml.etree import ElementTree

import pytest

import motifctl
from motifctl import InputError, draw_screen, from_rules, screen
from motifctl.campaigns.screen_agenda import Agenda
from motifctl.campaigns.screen_pairs import bliss_independence
from motifctl.campaigns.screen_row import Combination

# y needs a and b together, or else c or d alone. All four are switches that keep their value.
RULES = {"a": "a", "b": "b", "c": "c", "d": "d", "y": "(a & b) | c | d"}
OPTIONS = {"size": 2, "only": "a=1,b=1,c,d=1", "runs": 2000, "steps": 200, "workers": 1}


@pytest.fixture(scope="module")
def pairs():
    return screen(RULES, "y=1", **OPTIONS)


def row_of(found, *nodes):
    [row] = [row for row in found if row.hold == dict.fromkeys(nodes, 1)]
    return row


@pytest.mark.parametrize(
    ("first", "second", "baseline", "expected"),
    [
        (0.2, 0.5, 0.0, 0.6),
        (0.6, 0.75, 0.5, 0.8),
        (0.3, 0.3, 0.3, 0.3),
        (0.0, 0.7, 0.6, 0.7),
        (0.1, 0.2, 0.6, 0.6),
        (0.5, 0.5, 1.0, 1.0),
        (None, 0.5, 0.0, None),
    ],
)
def test_bliss_independence(first, second, baseline, expected):
    assert bliss_independence(first, second, baseline) == pytest.approx(expected)


def test_each_pair_has_the_rows_of_a_screen_of_single_holds_beside_it(pairs):
    singles = screen(RULES, "y=1", **OPTIONS | {"size": 1})
    assert (pairs.singles, singles.singles, len(pairs)) == (singles.rows, None, 9)
    fractions = {str(row.hold): row.fraction for row in singles}
    for row in pairs:
        assert row.first | row.second == row.hold
        assert row.first_alone == fractions[str(row.first)]
        assert row.second_alone == fractions[str(row.second)]


def test_the_pair_that_needs_both_has_the_greatest_excess(pairs):
    best = pairs.ranked[0]
    assert [row for row in pairs if row.needs_both] == [best] == [row_of(pairs, "a", "b")]
    # 3/16 of the runs miss y without a hold, and 1/8 under either. Independent holds leave 1/12.
    assert best.excess == pytest.approx(1 / 12, abs=0.025)
    assert (row_of(pairs, "c", "d").excess, row_of(pairs, "c", "d").needs_both) == (0, False)
    assert [row.excess for row in pairs.ranked] == sorted(row.excess for row in pairs)[::-1]


def test_the_table_shows_the_single_holds(pairs):
    lines = motifctl.to_text(pairs).splitlines()
    assert "1 pair is proven to need both" in lines[1]
    [line] = [line for line in lines if line.startswith("a=1, b=1")]
    row = pairs.ranked[0]
    shares = row.first_alone, row.second_alone
    assert line.split()[2:5] == [*(f"{share:.1%}" for share in shares), "100%"]


def test_undecided_holds_are_not_said_to_need_both():
    rushed = screen(RULES, "y=1", **OPTIONS | {"runs": 0, "task_timeout": 0})
    assert {(row.needs_both, row.excess) for row in rushed} == {(None, None)}


@pytest.mark.parametrize(
    "y",
    [
        "a & (!b | !y)",  # under the pair
        "b & !a & !y",  # under one hold
        "!a & !b & !y",  # in the baseline
    ],
)
def test_runs_that_oscillate_through_the_target_give_no_excess(y):
    rules = {"a": "0", "b": "0", "y": y}
    found = screen(rules, "y=1", **OPTIONS | {"only": "a=1,b=1", "runs": 200})
    (row,) = found
    assert row.excess is None and row.expected > 0.4
    text = motifctl.to_text(found)
    assert "undecided  no" in text and "runs that oscillate through the target" in text


def test_undecided_runs_do_not_count_toward_a_rank():
    # Under c, half of the runs are in the target by chance. Under a, a quarter stay there.
    rules = dict.fromkeys("abc", "0") | {"s": "s", "t": "t", "y": "(a & (b | s & t)) | (c & !y)"}
    options = OPTIONS | {"only": "a=1,b=1,c=1"}
    a, _, c = screen(rules, "y=1", **options | {"size": 1}).ranked
    assert (a.hold, c.hold) == ({"a": 1}, {"c": 1}) and a.fraction < c.fraction
    ranked = screen(rules, "y=1", **options).ranked
    assert [row.excess is None for row in ranked] == [False, True, True]


def test_a_pair_that_needs_both_leads_even_without_an_excess():
    rules = dict.fromkeys("abc", "0") | {"y": "a & (b | !y)"}
    ranked = screen(rules, "y=1", **OPTIONS | {"only": "a=1,b=1,c=1"}).ranked
    assert (ranked[0].hold, ranked[0].needs_both, ranked[0].excess) == (
        {"a": 1, "b": 1},
        True,
        None,
    )


def test_an_excess_stays_if_undecided_runs_cannot_account_for_it():
    rules = {"a": "0", "b": "0", "s": "s", "t": "t", "y": "(a & b) | (s & t & !y)"}
    (row,) = screen(rules, "y=1", **OPTIONS | {"only": "a=1,b=1"})
    assert row.excess == pytest.approx(7 / 8, abs=0.03)


def test_an_oscillating_target_has_an_excess_though_every_hit_is_undecided():
    rules = {"a": "0", "b": "0", "y": "a & b & !y"}
    (row,) = screen(rules, "y=osc", **OPTIONS | {"only": "a=1,b=1"})
    assert (row.excess, row.undecided) == (1, row.runs)


def test_a_file_holds_only_the_pairs_and_resumes_to_the_same_answer(pairs, tmp_path):
    output = tmp_path / "pairs.csv"
    screen(RULES, "y=1", output=output, **OPTIONS)
    written = output.read_text()
    again = screen(RULES, "y=1", output=output, **OPTIONS)
    assert (again, again.resumed, output.read_text()) == (pairs, 9, written)
    assert written.count("screen1-") == 9


def test_a_rerun_tries_new_pairs_before_it_repeats_single_holds(pairs):
    class File:
        rows = {  # noqa: RUF012
            ("a=1, b=1", None): row_of(pairs, "a", "b"),
            ("c=1", None): row_of(pairs.singles, "c"),
        }

        def open(self):
            pass

    a, b, c, d = ({node: 1} for node in "abcd")
    wanted = [Combination(a | x, parts=(Combination(a), Combination(x))) for x in (b, c, d)]
    tasks = Agenda(File()).tasks(wanted, baseline=False)
    assert [one.hold for one in tasks] == [a | c, d, a | d, a, b]


def test_the_heat_map_has_each_excess_and_marks_what_needs_both(pairs):
    matrix = draw_screen(pairs, most=3).axes[0]
    holds = [label.get_text() for label in matrix.get_yticklabels()]
    assert (holds[:2], len(holds)) == (["a=1", "b=1"], 3)
    cells = matrix.collections[0].get_array()
    assert cells[0, 1] == cells[1, 0] == pytest.approx(100 * pairs.ranked[0].excess)
    assert cells.mask[0, 0]
    assert sorted(map(tuple, matrix.lines[-1].get_xydata())) == [(0, 1), (1, 0)]


def test_names_stay_text_in_a_heat_map(tmp_path):
    name = r"$\nosuch{<b>$"
    network = from_rules({name: f'"{name}"', "b": "b", "y": f'"{name}" & b'})
    found = screen(network, {"y": 1, name: 1}, size=2, runs=0, workers=1)
    draw_screen(found, tmp_path / "map.svg")
    assert not ElementTree.parse(tmp_path / "map.svg").findall(".//{*}b")


def test_the_command_saves_the_ranking_and_the_heat_map(cli, tmp_path):
    ranking, picture = tmp_path / "ranking.csv", tmp_path / "map.png"
    words = "screen switch --target mature --size 2 --runs 0 --workers 1"
    assert cli(*words.split(), "--ranking", ranking, "--heat-map", picture).status == 0
    rows = list(csv.DictReader(ranking.read_text().splitlines()))
    assert [row["hold"] for row in rows[:2]] == ["Diff=1, Signal=1", "Signal=1, Stem=0"]
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--heat-map map.png", "--size 2"),
        ("--size 2 --heat-map map.dot", ".svg"),
        ("--ranking same.csv -o same.csv", "uses this file"),
    ],
)
def test_a_file_that_makes_no_sense_is_refused_first(cli, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli("screen", "switch", "--target", "mature", *options.split())
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in err


def test_single_holds_have_no_heat_map():
    with pytest.raises(InputError, match="pairs"):
        draw_screen(screen(RULES, "y=1", runs=0, limit=1, workers=1))
