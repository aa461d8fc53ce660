"""Making and driving our optimizer as users do."""

import nevergrad as ng

from olshade_plugins.nevergrad import ParametrizedOLSHADE


def make(parametrization, budget=None, seed=1, num_workers=1, **options):
    optimizer = ParametrizedOLSHADE(**options)(parametrization, budget, num_workers)
    optimizer.parametrization.random_state.seed(seed)
    return optimizer


def box(dimension=2):
    return ng.p.Array(shape=(dimension,), lower=-5, upper=5)


def bowl(x):
    return float(((x - 1.0) ** 2).sum())


def drive(optimizer, function, count):
    """Ask and tell `count` times, and give the values that were asked for."""
    values = []
    for _ in range(count):
        candidate = optimizer.ask()
        optimizer.tell(candidate, function(candidate.value))
        values.append(candidate.value)
    return values
