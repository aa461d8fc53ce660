"""Dump an optimizer in mid-run, with candidates that are out. Run it when a release adds a format."""

from pathlib import Path

import nevergrad as ng

from olshade_plugins import Settings
from olshade_plugins.nevergrad import ParametrizedOLSHADE

if __name__ == "__main__":
    space = ng.p.Array(shape=(4,), lower=-5, upper=5)
    space.random_state.seed(1)
    optimizer = ParametrizedOLSHADE(settings=Settings(memory_size=5))(space, budget=200)
    for _ in range(20):
        candidate = optimizer.ask()
        optimizer.tell(candidate, float(((candidate.value - 1.0) ** 2).sum()))
    optimizer.ask(), optimizer.ask()
    optimizer.dump(
        Path(__file__).parent / "fixtures" / f"optimizer-{optimizer.__getstate__()['format']}.pickle"
    )
