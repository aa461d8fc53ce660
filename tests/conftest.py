import pytest
from hypothesis import HealthCheck, settings

from olshade_plugins.core.solvers.resampling import solver as resampling

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def early_races(monkeypatch):
    """Let resampling begin in a study that is short enough for a test."""
    monkeypatch.setattr(resampling, "FIRST_RACE", 20)
