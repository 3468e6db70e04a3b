import pytest
from formats.fuzz import SAMPLES, draw


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_file_gives_a_network_or_a_clean_error(tmp_path, kind):
    outcomes = {draw(seed, kind, tmp_path) for seed in range(400)}
    assert outcomes == ({True} if kind == "mutant" else {True, False})
