"""Screens of variants against brute force, on top of the other options of a draw."""

import random
from dataclasses import replace

import pytest
from differential.refusals import held_by
from differential.test_scores import by_brute_force
from differential.test_variation import studies

import motifctl
from motifctl.campaigns import screen as screen_module

_OF_A_SEARCH = ("method", "max_size", "costs", "transient")


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    def run_tasks(work, tasks, record, _resources, _progress, budget):
        for task in tasks:
            record(task, work(task, budget))

    monkeypatch.setattr(screen_module, "run_tasks", run_tasks)


def test_each_cell_is_that_of_brute_force(tmp_path):
    cells = 0
    for seed, study in studies(70, 3 * 10**6):
        start, rng = study.options.get("start"), random.Random(seed)
        oscillates = start and ":" in start and study.plain.start(start).bit_count() > 1
        if oscillates or not study.variants:
            continue
        options = {key: one for key, one in study.options.items() if key not in _OF_A_SEARCH}
        study.options, study.draw = options, replace(study.draw, command="control_sets")
        given = study.plain.implied(held_by(options))
        scored = [node for node in study.model.nodes if node not in study.plain.ladder][:2]
        has_score = scored and not study.unknown and "semantics" not in options
        score = dict(zip(scored, (1, -2), strict=False)) if has_score else None
        asked = options | {"variants": study.networks(), "score": score, "runs": 0, "limit": 6}
        asked |= {"size": rng.choice([1, 1, 2]), "output": tmp_path / f"{seed}.csv"}
        found = motifctl.screen(study.asked, **asked)
        assert len(found) == 4 * len(found.matrix), seed
        for row in (*found, *(found.singles or ()), *(found.baselines or ())):
            name, hold, cells = row.variant, given | row.hold, cells + 1
            assert row.verdict(found.duration) == study.works(name, hold), (seed, row)
            if "min_robustness" in options:
                assert row.robustness == pytest.approx(study.robustness(name, hold), 1e-5), seed
            if score:
                oracle, acting = study.oracle(name, 0), study.acting(name, hold)
                begin = study.meaning(oracle).get("start")
                truth, _ = by_brute_force(oracle, score, acting, begin, found.duration)
                assert row.score == pytest.approx(truth), (seed, row)
        again = motifctl.screen(study.asked, **asked)
        assert again.rows == found.rows and again.resumed == len(found), seed
    assert cells > 500
