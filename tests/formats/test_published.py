"""Files as their authors saved them. These tests need the corpus and its sibling folders."""

import random

import pytest
from formats.samples import WRITTEN, differing

from motifctl import InputError, dumps, load, loads
from motifctl.formats.loading import model_files
from motifctl.formats.parsing.names import rename


def rows(corpus):
    lines = (corpus.parent / "formats" / "README.md").read_text().splitlines()
    cells = [line.split("|") for line in lines if line.startswith("| `")]
    return {file.strip("` "): twin.strip("- ") for _, file, twin, *_ in cells}


def test_each_sample_opens_and_equals_its_twin_in_the_corpus(corpus):
    samples = rows(corpus)
    assert {path.name for path in model_files([corpus.parent / "formats"])} == set(samples)
    del samples["092.raw.aeon"]
    for file, twin in samples.items():
        network = load(corpus.parent / "formats" / file)
        if twin:
            expected = load(corpus / f"{twin}.bnet")
            expected = rename(expected, {one: network.node(one[2:]) for one in expected.nodes})
            assert differing(network, expected) == [], file


def test_the_multi_valued_sample_moves_as_its_twin_in_the_corpus(corpus):
    ours, theirs = load(corpus.parent / "formats" / "191.ginsim.zginml"), load(corpus / "191.bnet")
    names = {node: node[2:].replace("_b1", "").replace("_b2", "_2") for node in theirs.nodes}
    theirs, rng = rename(theirs, names), random.Random(0)
    for _ in range(200):
        state = {node: rng.getrandbits(1) for node in ours.nodes}
        for (low, high), _ in ours.levels.values():
            state[high] &= state[low]
        for node, rule in ours.rules.items():
            assert rule.evaluate(state) == theirs.rules[node].evaluate(state)


def test_the_mapk_archive_has_its_named_mutants(corpus):
    mapk = load(corpus.parent / "formats" / "070.ginsim.zginml")
    assert len(mapk.perturbations) == 38
    assert mapk.mutate("FGFR3 E1 p53 KO").mutated == {"FGFR3": 1, "p53": 0}


def test_the_sample_with_a_misspelt_node_is_refused(corpus):
    with pytest.raises(InputError, match=r"Dest_Compl has regulators .* did you mean Dest_compl"):
        load(corpus.parent / "formats" / "092.raw.aeon")


@pytest.mark.parametrize("format", WRITTEN)
def test_corpus_models_survive_a_round_trip(corpus, format):
    # `python -m benchmarks reading --round-trip FOLDER` also takes the few large ones.
    for path in model_files([corpus]):
        if path.stat().st_size < 3000:
            original = load(path)
            assert differing(original, loads(dumps(original, format))) == [], path.name
