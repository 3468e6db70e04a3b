"""The mutations that resist a treatment. tests/differential compares them with brute force."""

import pytest

import motifctl
from motifctl import check, load, resist

ASK = "resist", "cell", "--target", "death"


def test_the_sets_are_saved_as_a_table_of_variants(cli, tmp_path):
    answer = cli(*ASK, "--hold", "AKT=0,ERK=0", "--json", "-o", tmp_path / "r.csv").json
    assert answer["sets"] == [{"BCL2": 1}, {"MDM2": 1}, {"p53": 0}]
    assert (tmp_path / "r.csv").read_text().split()[:2] == ["name,mutant", "BCL2=1,BCL2=1"]


def test_a_hold_that_fails_as_it_is_and_one_that_nothing_resists(cli):
    assert cli(*ASK, "--hold", "AKT=0", "--json").json["sets"] == [{}]
    assert "Even without a further mutation" in cli(*ASK, "--hold", "AKT=0").out
    assert "There is no set of mutations" in cli(*ASK, "--hold", "p53=1,BCL2=0").out


def test_nodes_mutate_even_with_drugs_whose_names_then_stand_for_their_targets():
    drugs = {"dual": "AKT=0,ERK=0", "other": "p53=0"}
    assert len(resist("cell", "death", "dual", drugs=drugs)) == 3
    assert resist("cell", "death", "dual", drugs=drugs, only="other").sets == [{"p53": 0}]


@pytest.mark.parametrize("start", [None, "attractor:2"])
def test_single_mutations_of_a_large_model_are_judged_as_check_does(start):
    model = load("tlgl")
    nodes = [node for node in model.nodes[2::4] if node not in ("MEK", "Apoptosis")]
    singles = [{node: on} for node in nodes for on in (0, 1)]
    options = {"start": start, "counterexample": False}
    failing = [one for one in singles if not check(model, "apoptosis", one | {"MEK": 0}, **options)]
    found = resist(model, "apoptosis", "MEK=0", start=start, only=nodes, workers=1)
    assert failing and found.sets == failing and found.complete
    assert len(found.to_frame()) == len(failing) and "no longer forces" in motifctl.to_text(found)


def test_workers_find_the_same_mutations_and_the_same_drugs(monkeypatch):
    drugs = {
        f"{node}{on}": {node: on, "FasT": on} for node in ("RAS", "Fas", "PI3K") for on in (0, 1)
    }
    model = load("tlgl", drugs=drugs | {"MEKi": "MEK=0", "S1Pi": "S1P=0,P2=1"})

    def answers(workers):
        return (
            resist(model, "apoptosis", "MEKi,S1Pi", max_size=2, workers=workers),
            motifctl.control_sets(model, "apoptosis", max_size=3, workers=workers),
        )

    alone = answers(1)
    monkeypatch.setattr("motifctl.runtime.tuning.SECONDS_BEFORE_WORKERS", 0)
    assert answers(2) == alone and all(one.complete and one.count > 1 for one in alone)


def test_nineteen_mutations_undo_alpelisib_in_breast_cancer(cli, corpus):
    model = corpus.parent / "formats" / "140.raw.booleannet"
    cell = "--set", "IGF1R_T=1,ER=1,PBX1=1", "--inputs", 0, "--start", "attractor:1"
    ask = "--hold", "Alpelisib=1", "--target", "Apoptosis_2=1", "--json"
    sets = cli("resist", model, *cell, *ask).json["sets"]
    known = [{"PIM": 1}, {"SGK1": 1}, {"AKT": 1}, {"MCL1": 1}, {"FOXO3": 0}]
    assert len(sets) == 19 and all(one in sets for one in known)
