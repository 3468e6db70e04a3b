"""A counterexample's lemma must apply only to holds that fail.

A lemma that claims too much seldom changes an answer, as that takes an unlucky order of holds.
So here each lemma meets every small hold. The other tests compare the verdicts with brute force.
"""

from contextlib import suppress
from itertools import combinations
from unittest.mock import patch

import pytest
from differential.draws import draw
from differential.test_variation import studies
from networks import seeds

import motifctl
from motifctl.control.search.exact import ExactSearch
from motifctl.control.verify.outcomes import Counterexample


def compared_claims(command, model, options):
    """Assert what the lemmas of a call's search say of other holds, and count those claims."""
    with (
        patch.object(ExactSearch, "verify", autospec=True, side_effect=ExactSearch.verify) as spy,
        suppress(motifctl.InputError),
    ):
        getattr(motifctl, command)(model, **options, workers=1)
    if not spy.called:
        return 0
    search = spy.call_args.args[0]
    singles = range(search.proposer.branching.whole.allowed.bit_length())[:14]
    small = [search.proposer.held(one) for size in range(3) for one in combinations(singles, size)]
    holds = [held for held in small if not any(atom ^ 1 in held for atom in held)]
    outcomes = {held: search.verify(held) for held in holds}
    lemmas = {one.lemma for one in outcomes.values() if isinstance(one, Counterexample)} - {None}
    claims = [(lemma, held) for lemma in lemmas for held in holds if lemma.applies(held)]
    for lemma, held in claims:
        assert isinstance(outcomes[held], Counterexample), (lemma, held)
    return len(claims)


@pytest.mark.parametrize("first", [0, 10**6])
def test_lemmas_apply_only_to_holds_that_fail(first):
    claims = 0
    for seed in seeds(1000):
        one = draw(first + seed)
        if one.command == "resist" or one.options.get("method") == "exact":
            print(one)
            claims += compared_claims(one.command, one.network(), one.options)
    assert claims > 2000


def test_so_do_those_across_variants_and_completions():
    claims = 0
    for seed, study in studies(80, 0):
        print(seed, study.draw)
        options = {"variants": study.networks(), "min_share": 0.75} if study.variants else {}
        claims += compared_claims(study.draw.command, study.asked, study.options | options)
    assert claims > 1000


def test_a_trap_space_without_fixed_points_says_nothing_of_those_outside_it():
    # b=1 sustains itself and makes a oscillate, but z=1 leaves the fixed point with b=0.
    model = motifctl.from_rules({"b": "b | a", "a": "!a & b", "z": "b", "t": "z"})
    found = motifctl.control_sets(model, "t=1", semantics="fixed-points", max_size=1)
    assert {"z": 1} in found.sets
