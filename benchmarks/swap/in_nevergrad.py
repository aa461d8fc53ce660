"""The kinds of problem in Nevergrad's README and its page on optimization, each with a budget of 100."""

from collections.abc import Callable
from typing import Any

import nevergrad as ng
import numpy as np

import olshade_plugins.nevergrad  # noqa: F401
from benchmarks.swap.example import Example, along

_SEEDS, _BUDGET = 8, 100
_NGOPT_FAILS = ng.__version__ == "1.0.12" and np.lib.NumpyVersion(np.__version__) >= "2.4.0"
_CODE = (2, 6, 0, 3, 5, 5, 1, 4, 0, 2)


def _example(
    name: str, space: Callable[[], Any], loss: Callable[..., Any], rival: str = "NGOpt", **known: Any
) -> Example:
    def run(ours: bool, seed: int) -> tuple[Any, int]:
        if not ours and rival == "NGOpt" and _NGOPT_FAILS:
            raise SystemExit(
                "This Nevergrad's NGOpt fails on NumPy 2.4 and later. Run it with an earlier NumPy."
            )
        np.random.seed(seed)  # noqa: NPY002 (Some of NGOpt's members draw from it.)
        parametrization, seen = space(), []
        parametrization.random_state = np.random.RandomState(seed)
        optimizer = ng.optimizers.registry["OLSHADE-CS" if ours else rival](parametrization, budget=_BUDGET)
        if "front" in known:
            optimizer.minimize(lambda x: seen.append(loss(x)) or seen[-1])
            return seen, optimizer.num_ask
        answer = optimizer.minimize(loss)
        value = loss(*answer.args, **answer.kwargs) if answer.satisfies_constraints() else np.inf
        return value, optimizer.num_ask

    return Example(name, rival, run, _SEEDS, **{"best": 0.0} | known)


def _bowl(x: Any, y: float = 0.8) -> float:
    return float(((x - 0.5) ** 2).sum() + abs(y - 0.8))


def _plane(constraint: Callable[[Any], Any] | None = None) -> Any:
    plane = ng.p.Array(shape=(2,))
    if constraint:
        plane.register_cheap_constraint(constraint)
    return plane


def _array_and_scalar() -> Any:
    return ng.p.Instrumentation(ng.p.Array(shape=(2,), lower=-12, upper=12), y=ng.p.Scalar())


def _hyperparameters() -> Any:
    return ng.p.Instrumentation(
        rate=ng.p.Log(lower=0.001, upper=1.0),
        batch=ng.p.Scalar(lower=1, upper=12).set_integer_casting(),
        kind=ng.p.Choice(["conv", "dense"]),
    )


def _training(rate: float, batch: int, kind: str) -> float:
    return (rate - 0.2) ** 2 + (batch - 4) ** 2 + 10.0 * (kind != "conv")


def _dials() -> Any:
    return ng.p.TransitionChoice(range(7), repetitions=len(_CODE))


def _wrong_dials(dials: Any) -> float:
    return float(np.not_equal(dials, _CODE).sum())


def _two_bowls(x: Any) -> list[float]:
    return [float(((x - 0.6) ** 2).sum()), float(((x - 1.6) ** 2).sum())]


_TWO_BOWLS_FRONT = 3 * np.column_stack([along(0, 1), along(1, 0)]) ** 2

EXAMPLES = [
    _example("unbounded bowl", _plane, _bowl),
    _example("array and scalar", _array_and_scalar, _bowl),
    _example("log, integer, choice", _hyperparameters, _training),
    _example("ordered dials", _dials, _wrong_dials, "DiscreteOnePlusOne"),
    _example("constraint as a test", lambda: _plane(lambda x: x[0] >= 1), _bowl, best=0.25),
    _example("constraint as a number", lambda: _plane(lambda x: x[0] - 1), _bowl, best=0.25),
    _example("front", lambda: ng.p.Array(shape=(3,)), _two_bowls, "DE", front=_TWO_BOWLS_FRONT),
]
