"""Published models against the counts that other tools found for them."""

import json

import pytest

import motifctl

COUNTS = {
    "nodes": lambda network: len(network.nodes),
    "minimal_traps": lambda network: motifctl.trap_spaces(network.hold(inputs=1)).count,
    "diagram_nodes": lambda network: len(motifctl.succession_diagram(network.hold(inputs=1)).nodes),
    "attractors": lambda network: proven(motifctl.attractors(network.hold(inputs=1))),
    "free_fixed_points": lambda network: proven(
        motifctl.trap_spaces(network, kind="fixed", count=True)
    ),
    "free_minimal_traps": lambda network: proven(motifctl.trap_spaces(network, count=True)),
}


def proven(result):
    assert result.complete
    return result.count


@pytest.mark.parametrize("key", COUNTS)
def test_known_counts(corpus, key):
    answers = json.loads((corpus / "answers.json").read_text())
    expected = {model: counts[key] for model, counts in answers.items() if key in counts}
    assert expected
    assert {
        model: COUNTS[key](motifctl.load(corpus / f"{model}.bnet")) for model in expected
    } == expected
