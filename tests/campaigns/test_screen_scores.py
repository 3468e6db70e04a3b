"""Scores: how they are read, and what screens and simulations make of them."""

import csv

import pytest
from networks import network

import motifctl
from motifctl import InputError, from_rules, screen, simulate
from motifctl.formats.scores import read_score

ODD = from_rules({"NF-kB": "A", "NF": "A", "Ca2+": "A", "8-nitro": "A", "B": "A"})
# Either pathway keeps the cell growing. With both on, c is a switch, so there are two fates.
PATHWAYS = network("a, 1 / b, 1 / c, c & a & b | c & !c / grow, a | b")
SCORE = "0.3*grow + 0.1*c"


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("A-B", {"A": 1, "B": -1}),
        ("-NF-kB+Ca2+ - .5 * 8-nitro", {"NF-kB": -1, "Ca2+": 1, "8-nitro": -0.5}),
        ('NF - A*2 + 1e-1*"B" + NF', {"NF": 2, "A": -2, "B": 0.1}),
    ],
)
def test_a_sum_is_read_and_written_back(text, weights):
    score = read_score(ODD, text)
    assert {node: float(weight) for node, weight in score.weights.items()} == weights
    assert read_score(ODD, score.text) == read_score(ODD, weights) == score


@pytest.mark.parametrize(
    "text", ["# Name\tWeight\nA\t0.5\nB\t-1\n", "weight;node\n0,5;A\n-1;B", "A,0.5\nB,-1"]
)
def test_a_table_is_read(text, tmp_path):
    (tmp_path / "outputs").write_text(text)
    assert read_score(ODD, str(tmp_path / "outputs")) == read_score(ODD, "0.5*A - B")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("A - C", "has no node 'C'"),
        ("A B", "cannot read the score"),
        ("A + 1", "cannot read the score"),
        ("A -", "cannot read the score"),
        ("A*B", "cannot read the score"),
        ("1e999*A", "must be a finite number"),
        (" ", "the score is empty"),
        ("weights.csv", "weights.csv: no such file"),
        ({"A": "much"}, "must be a finite number"),
        ("node,weight\nA,1\nC,1", "w.csv:3: network has no node 'C'"),
        ("node,weight\nA,1\nA,2", "w.csv:3: A has a weight already"),
        ("A,1\nB,high", "w.csv:2: a weight is a finite number"),
    ],
)
def test_a_bad_score_is_refused(given, cause, tmp_path):
    if "\n" in given:
        (tmp_path / "w.csv").write_text(given)
    with pytest.raises(InputError, match=cause):
        read_score(ODD, tmp_path / "w.csv" if "\n" in given else given)


def test_a_pair_has_the_synergy_of_the_highest_single_agent(tmp_path):
    found = screen(PATHWAYS, score=SCORE, size=2, indirect=True, workers=1)
    best, *others = found.ranked
    assert (best.hold, best.score, best.synergy) == ({"a": 0, "b": 0}, 0, 0.3)
    assert {row.synergy for row in others} == {0} and found.baseline_score == 0.35
    assert (others[-1].score, others[-1].score_range) == (0.35, (0.3, 0.4))
    assert "Of 4 pairs, 1 proven to lower" in motifctl.to_text(found)
    assert "Permanent" not in motifctl.to_text(found)
    motifctl.save_table(found, tmp_path / "ranked.csv")
    first = next(csv.DictReader((tmp_path / "ranked.csv").open(encoding="utf-8-sig")))
    assert (first["synergy"], float(first["least_score"])) == ("0.3", 0) and "runs" not in first
    matrix = motifctl.draw_screen(found, tmp_path / "synergy.svg").axes[0]
    assert {text.get_text() for text in matrix.texts} == {"0", "0.3", "0.35"}


def test_a_file_keeps_scores_beside_verdicts_and_refuses_another_score(tmp_path):
    path = tmp_path / "screen.csv"
    options = {"only": "a,b", "runs": 0, "workers": 1, "output": path}
    first = screen(PATHWAYS, "c=0", score="grow - 0.123456789*c", **options)
    again = screen(PATHWAYS, "c=0", score={"c": -0.123456789, "grow": 1}, **options)
    assert again.rows == first.rows and again.resumed == 4
    assert [(row.permanent, row.score) for row in again][:2] == [(True, 1), (False, 0.9382716055)]
    with pytest.raises(InputError, match="was made for other"):
        screen(PATHWAYS, "c=0", score="grow", **options)
    path.write_text(path.read_text().replace("0.9382716055", "0.5"))
    with pytest.raises(InputError, match="has been changed"):
        screen(PATHWAYS, "c=0", score="grow - 0.123456789*c", **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "say what to screen for"),
        ({"score": SCORE, "runs": 10}, "runs count a target"),
        ({"score": SCORE, "min_robustness": 0.5}, "robustness is the share"),
        ({"score": SCORE, "semantics": "trap-spaces"}, "a score needs the asynchronous"),
    ],
)
def test_what_needs_a_target_is_refused_without_one(options, cause):
    with pytest.raises(InputError, match=cause):
        screen(PATHWAYS, **options)


def test_a_simulated_score_is_the_mean_of_the_last_states(cli):
    levels = simulate(PATHWAYS, nodes="c,grow", runs=500).levels
    found = simulate(PATHWAYS, nodes="grow", score=SCORE, runs=500)
    assert 0 < levels["c"] < 1 and found.score == pytest.approx(0.3 + 0.1 * levels["c"])
    assert [(one.nodes, one.fraction) for one in found.distribution] == [({"grow": 1}, 1)]
    words = "simulate", "cell", "--set", "Damage=1", "--score", "Division - Death", "--runs", 50
    assert cli(*words, "--json").json["score"] == -1 and "the mean -1" in cli(*words).out


def test_the_published_synergies_in_gastric_cancer(corpus):
    study = corpus.parent / "studies" / "ags"
    options = {"drugs": study / "flobak-drugs.csv", "score": "Prosurvival - Antisurvival"}
    found = screen(study / "flobak.zginml", size=2, workers=1, **options)
    alone = {"AKTi": 2, "MEKi": 1.5, "TAK1i": 3, "PI3Ki": 1, "bcatenini": -1, "GSK3i": 3, "p38i": 3}
    assert {row.label: row.score for row in found.singles} == alone and found.baseline_score == 3
    assert {"+".join(row.treatment): row.score for row in found if row.synergy} == {
        "AKTi+MEKi": 0.5,
        "AKTi+TAK1i": 1,
        "MEKi+PI3Ki": 0,
        "MEKi+p38i": 1,
        "PI3Ki+TAK1i": 0,
    }


def test_the_read_outs_of_druglogics_are_a_score(corpus):
    study = corpus.parent / "studies" / "ags"
    score = read_score(motifctl.load(study / "network.sif", logic="veto"), study / "modeloutputs")
    assert score.text == "RSK_f + MYC + TCF7_f - CASP8 - CASP9 - FOXO_f"
