"""What the differential tests of variants and unknown rules leave out: files, sizes and studies."""

import random
from dataclasses import replace

import pytest
from differential.test_variation import table_rule
from networks import network

import motifctl
from motifctl.control.verify.verifier import Verifier
from motifctl.formats.json import encode
from motifctl.runtime import tuning


def test_each_model_file_has_its_own_start(tmp_path):
    for name, start in {"on": "True", "off": "False"}.items():
        (tmp_path / f"{name}.booleannet").write_text(
            f"a = {start}\nb = False\na* = a | b\nb* = b\n"
        )
    model = motifctl.load(tmp_path / "on.booleannet")
    found = motifctl.control_sets(model, "a=1", variants=tmp_path, start="file", min_share=0.5)
    assert (found.sets, found.works_in) == ([{}], [["on"]])
    found = motifctl.control_sets(model, "a=1", variants=tmp_path, start="file")
    assert found.sets == [{"a": 1}, {"b": 1}]


def test_the_wildcard_of_a_start_covers_what_only_the_models_file_fixes():
    free = network("a, a / b, a")
    model = replace(free.hold("a=0"), built_in={"a": 0})
    assert motifctl.control_sets(model, "b=0", start="*=0", variants={"free": free}).sets == [{}]


def test_weights_are_exact(tmp_path):
    table = tmp_path / "lines.csv"
    table.write_text("name,mutant,weight\nx,a=1,0.1\ny,a=1,0.2\nz,a=0,0.7\nnone,a=0,0\n")
    ask = {"variants": table, "indirect": True}
    assert motifctl.control_sets(network("y, a"), "y=1", min_share=0.3, **ask).share == [0.3]
    assert motifctl.control_sets(network("y, a"), "y=1", min_share=0.3001, **ask).sets == []


def test_one_counterexample_serves_many_variants(monkeypatch):
    net = network(" / ".join(["y, a & b", *(f"n{k}, y" for k in range(14))]))
    variants = {f"v{v}": {f"n{k}": v >> k & 1 for k in range(14)} for v in range(10_000)}
    refuted, ask = [], Verifier._counterexample
    monkeypatch.setattr(
        Verifier, "_counterexample", lambda *a: (found := ask(*a)) and (refuted.append(a) or found)
    )
    found = motifctl.control_sets(
        net, "y=1", variants=variants, min_share=0.8, indirect=True, workers=1
    )
    assert found.sets == [{"a": 1, "b": 1}] and len(found.works_in[0]) == 10_000
    assert 0 < len(refuted) < 10


def test_workers_change_no_byte(monkeypatch):
    net, rng = motifctl.forget_rules(motifctl.load("cell"), "MDM2"), random.Random(0)
    variants = {f"v{k}": {rng.choice(net.nodes): k % 2} for k in range(12)}
    ask = {"variants": variants, "min_share": 0.7, "max_size": 3}
    alone = motifctl.control_sets(net, "death", workers=1, **ask)
    monkeypatch.setattr(tuning, "SECONDS_BEFORE_WORKERS", 0)
    assert encode(motifctl.control_sets(net, "death", workers=2, **ask)) == encode(alone)
    assert alone.count > 1


def test_a_rule_of_five_regulators_has_dedekinds_number_of_completions_with_every_effect():
    net = motifctl.forget_rules(network("y, a & b & c & d & !e"), "y")
    assert motifctl.network_info(net).completions == 6894
    found = motifctl.control_sets(net, "y=1", indirect=True)
    assert found.sets == [{"a": 1, "b": 1, "c": 1, "d": 1, "e": 0}]


def test_a_function_without_an_effect_is_no_counterexample():
    """Only a constant could miss the target, and each arrow must have an effect."""
    net = motifctl.from_rules({"a": "!a", "b": "!b", "y": table_rule("ab", (0, 1, 1, 0))})
    verdict = motifctl.check(motifctl.forget_rules(net, "y"), "y=osc", environments=True)
    assert (verdict.permanent, verdict.robustness, verdict.settings) == (True, 1, 10)


@pytest.mark.parametrize(("name", "count"), [("myeloid", 8), ("erbb", 8), ("mapk", 65)])
def test_the_published_numbers_of_completions(corpus, name, count):
    model = corpus.parent / "studies" / "unknown" / f"{name}.aeon"
    assert motifctl.network_info(model).completions == count


def test_one_search_across_the_prostate_lines(corpus):
    folder = corpus.parent / "studies" / "prostate"
    ask = {"indirect": True, "max_size": 1}
    found = motifctl.control_sets(
        folder / "WT.bnd", "Proliferation=0", variants=folder, min_share=0.5, **ask
    )
    assert found.complete and len(set(map(len, found.works_in))) > 1
    lines = sorted(folder.glob("*.bnd"))
    alone = {
        one.stem: motifctl.control_sets(one, "Proliferation=0", method="exact", **ask)
        for one in lines
    }
    for hold, names in zip(found.sets, found.works_in, strict=True):
        assert names == [name for name, own in alone.items() if hold in own.sets]
