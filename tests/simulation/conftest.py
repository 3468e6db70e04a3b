import fake_clock
import pytest

from motifctl import Budget


@pytest.fixture
def up_once_running():
    """A budget whose time is up once a simulation's first runs are under way."""
    return Budget(1, progress=lambda activity: " runs" in activity and fake_clock.advance(1))
