"""Files as their authors saved them. These tests need the corpus and its sibling folders."""

import pytest
from formats.samples import WRITTEN, differing

from motifctl import InputError, dumps, load, loads
from motifctl.formats.loading import model_files
from motifctl.formats.names import rename


def rows(corpus):
    lines = (corpus.parent / "formats" / "README.md").read_text().splitlines()
    cells = [line.split(" | ") for line in lines if line.startswith("| `")]
    return {file.strip("|` "): twin for file, twin, *_ in cells}


def test_each_sample_opens_and_equals_its_twin_in_the_corpus(corpus):
    samples = rows(corpus)
    assert {path.name for path in model_files([corpus.parent / "formats"])} == set(samples)
    del samples["092.raw.aeon"]
    for file, twin in samples.items():
        network = load(corpus.parent / "formats" / file)
        if twin != "-":
            expected = load(corpus / f"{twin}.bnet")
            expected = rename(expected, {one: network.node(one[2:]) for one in expected.nodes})
            assert differing(network, expected) == [], file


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
