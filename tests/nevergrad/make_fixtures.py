"""Dump optimizers in mid-run, with candidates that are out. Run it when a release adds a format."""

from pathlib import Path

import nevergrad as ng

from olshade_plugins import Settings
from olshade_plugins.nevergrad import ParametrizedOLSHADE


def bowl(x):
    return float(((x - 1.0) ** 2).sum())


def dump(name, function):
    space = ng.p.Array(init=[1.2, 0.8, 1.1, 0.9], lower=-5, upper=5).set_mutation(sigma=0.2)
    space.random_state.seed(1)
    optimizer = ParametrizedOLSHADE(settings=Settings(memory_size=5))(space, budget=200)
    for _ in range(20):
        candidate = optimizer.ask()
        optimizer.tell(candidate, function(candidate.value), [candidate.value[0] - 2.0])
    optimizer.ask(), optimizer.ask()
    optimizer.dump(Path(__file__).parent / "fixtures" / f"{name}-{optimizer.__getstate__()['format']}.pickle")


if __name__ == "__main__":
    dump("optimizer", bowl)
    dump("front", lambda x: [bowl(x), bowl(x + 1.0)])
