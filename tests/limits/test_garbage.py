"""An analysis collects garbage rarely, and leaves the caller's setting as it was."""

import gc

import pytest

import motifctl


@pytest.mark.parametrize(("before", "during"), [(700, 300_000), (0, 0), (10**6, 10**6)])
def test_the_threshold_is_raised_only_meanwhile(before, during):
    own, seen = gc.get_threshold(), []

    class Watching(dict):
        def items(self):
            seen.append(gc.get_threshold()[0])
            return super().items()

    gc.set_threshold(before, 11, 12)
    try:
        with pytest.raises(motifctl.InputError):
            motifctl.control_sets("tlgl", Watching({"nothing": 1}))
        assert set(seen) == {during} and gc.get_threshold() == (before, 11, 12)
    finally:
        gc.set_threshold(*own)
