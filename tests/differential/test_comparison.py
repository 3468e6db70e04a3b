"""`compare` on random tables, against brute force."""

import random

import fake_clock
import pytest
from differential.draws import Draw, _Choices, _fixing, _model
from differential.refusals import held_by
from networks import seeds

import motifctl
from motifctl import Budget, InputError

UPDATES = ["asynchronous", "asynchronous", "synchronous"]
HOW = ["always", "sometimes", "never", "always/sometimes", "sometimes/never", "always/never"]


def random_row(rng, model, name, options):
    """Return a row, its prediction, and a test of its counterexample; or None if it is refused."""
    fixing = _fixing(rng, model)
    fixing.pop("inputs", None)
    one = Draw(model, fixing, {}, "compare", options, None)
    oracle = one.oracle()
    oracle.number_like(motifctl.attractors(one.network(), **options).attractors)
    choices = _Choices(rng, oracle)
    target = choices.maybe(0.1, "steady", "!steady") or choices.target()
    start, hold = choices.maybe(0.4, choices.start()), choices.hold()
    if choices.phenotypes:
        return None
    try:
        motifctl.check(one.network(), target, hold, start=start, counterexample=False, **options)
    except InputError:
        return None
    hold = held_by({"hold": hold})
    ends = {end: oracle.meets(end, target) for end in oracle.outcomes(hold, start)}
    truth = "always" if all(ends.values()) else "sometimes" if any(ends.values()) else "never"
    row = {"name": name, **fixing, "hold": hold, "start": start, "expected": target}
    return row | {"how": rng.choice(HOW)}, truth, lambda at: ends[oracle.attractor_at(at, hold)]


@pytest.mark.parametrize("seed", seeds(25))
def test_predictions_are_those_of_brute_force_or_undecided(seed):
    rng = random.Random(f"comparison {seed}")
    model, options = _model(rng, 6), {"update": UPDATES[seed % 3]}
    drawn = [one for at in range(12) if (one := random_row(rng, model, f"row {at}", options))]
    table = [row for row, _, _ in drawn]
    fake_clock.advance(-fake_clock.now())
    with fake_clock.counting(1):
        whole = motifctl.compare(model, table, **options)
        part = motifctl.compare(
            model, table, **options, budget=Budget(fake_clock.now() * rng.uniform(0, 2))
        )
    assert whole.complete and whole.agree == sum(truth in row["how"] for row, truth, _ in drawn)
    for result in (whole, part):
        assert motifctl.to_text(result) and result.count == len(drawn)
        for found, (row, truth, meets) in zip(result, drawn, strict=True):
            unknown = () if result.complete else (None,)
            assert found.name == row["name"] and found.predicted in (truth, *unknown), row
            assert found.agrees in (truth in row["how"], *unknown), row
            is_refuted = row["how"] in ("always", "never") and row["how"] != truth
            assert (found.counterexample is not None) == is_refuted or not result.complete
            if found.counterexample and found.counterexample.proven:
                assert meets(found.counterexample.state) == (row["how"] == "never"), row


@pytest.mark.parametrize("seed", seeds(15))
def test_the_activity_of_a_node_is_that_of_brute_force(seed):
    rng = random.Random(f"activities {seed}")
    model = _model(rng, 7)
    oracle, table, truths = Draw(model, {}, {}, "compare", {}, None).oracle(), [], []
    for node in model.nodes:
        hold = dict(rng.sample(sorted(_Choices(rng, oracle).state(oracle.valid).items()), 2))
        words = ", ".join(f"{name} {'CA' if on else 'KO'}" for name, on in hold.items())
        table.append({"Perturbation": words, "Observed node": node, "Categorization": "ON"})
        values = {oracle.constant(end).get(node) for end in oracle.outcomes(hold)}
        truths.append("ON" if values == {1} else "OFF" if values == {0} else "Some")
    assert [row.predicted for row in motifctl.compare(model, table)] == truths
