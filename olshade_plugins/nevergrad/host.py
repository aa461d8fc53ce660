"""All that needs Nevergrad's private names. Importing this checks that the installed release has them."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import nevergrad as ng
import numpy as np
from nevergrad.optimization.base import Optimizer
from nevergrad.optimization.multiobjective import HypervolumePareto
from nevergrad.parametrization.container import Container

from ..core.types import Floats
from .relay import TELL_VARIABLES


def check_release() -> None:
    """Look for each private name, since a hook or a flag that Nevergrad has renamed would fail silently.

    Raises:
        ImportError: One is missing.
    """
    array = ng.p.Array(shape=(1,))
    array.random_state = np.random.RandomState(0)  # Or Nevergrad would draw from NumPy's global state.
    layer_classes = "AngleOp BoundLayer Exponent ForwardableOperation Modulo Operation"
    hooks = "_internal_ask_candidate _internal_tell_candidate _preprocess_multiobjective"
    fields = "_asked _hypervolume_pareto _no_hypervolume _num_objectives _penalize_cheap_violations _rng"
    for owner, names in (
        (lambda: ng.parametrization, "_datalayers"),
        (lambda: ng.parametrization._datalayers, layer_classes),
        (lambda: ng.parametrization._datalayers.Bound(0.0, 1.0), "_method"),
        (lambda: array, "_value _layers _layered_get_value _layered_set_value _losses _constraint_checkers"),
        (ng.p.Dict, "_content"),
        (lambda: Optimizer(array), f"{hooks} {fields}"),
        (lambda: HypervolumePareto(seed=0), "_pf"),
        (lambda: HypervolumePareto(seed=0)._pf, "_pareto"),
        (lambda: SimpleNamespace(**dict.fromkeys(Optimizer.tell.__code__.co_varnames)), TELL_VARIABLES),
    ):
        _require(owner(), names.split())


def _require(owner: Any, names: list[str]) -> None:
    for name in names:
        if not hasattr(owner, name):
            raise ImportError(
                f"OLSHADE-CS needs {getattr(owner, '__name__', type(owner).__name__)}.{name}, which "
                f"Nevergrad {ng.__version__} lacks. Upgrade olshade-plugins, or install Nevergrad 1.0.12."
            )


check_release()
layers = ng.parametrization._datalayers


class HostedOptimizer(Optimizer):
    """Nevergrad's base class, with its hooks and private attributes under names of our own."""

    _hypervolume_pareto: Any

    def __init__(self, parametrization: Any, budget: int | None, num_workers: int) -> None:
        super().__init__(parametrization, budget, num_workers)
        self._penalize_cheap_violations = True  # So that we hear of rejected candidates.

    def _propose(self) -> Any:
        """Make a candidate, which a cheap constraint may yet reject."""
        raise NotImplementedError

    def _settle(self, candidate: Any) -> None:
        """Take note that a candidate was told, or was rejected, in which case its loss is None."""
        raise NotImplementedError

    def _count_awaited(self) -> int:
        return len(self._asked)

    def _is_awaited(self, candidate: Any) -> bool:
        return candidate.uid in self._asked

    def _draw_seed(self) -> int:
        return int(self._rng.randint(2**63, dtype=np.uint64))

    def _internal_ask_candidate(self) -> Any:
        return self._propose()

    def _internal_tell_candidate(self, candidate: Any, loss: float) -> None:
        self._settle(candidate)

    def _reset_objectives(self, count: int) -> None:
        self._num_objectives = count
        self._no_hypervolume = True  # The search reads the losses themselves.

    def _front_members(self) -> list[Any]:
        """Give the candidates that are feasible and undominated."""
        raise NotImplementedError

    def _preprocess_multiobjective(self, candidate: Any) -> float:
        """Show Nevergrad's loggers our front, since its own ignores constraints. They need a point."""
        if self._hypervolume_pareto is None:
            self._hypervolume_pareto = HypervolumePareto(
                upper_bounds=np.full(self._num_objectives, np.inf), seed=0
            )
        self._hypervolume_pareto._pf._pareto = self._front_members() or [candidate]
        return 0.0


def set_losses(candidate: Any, losses: Floats) -> None:
    """Give a candidate several losses."""
    candidate._losses = losses


def parts_of(parameter: Any) -> list[tuple[Any, Any]]:
    """Give a container's keys and parts, in the order of its coordinates. Other parameters have none."""
    content = parameter._content if isinstance(parameter, Container) else {}
    return [(key, content[key]) for key in sorted(content)]


def cheap_constraints_of(parameter: Any) -> list[Callable[[Any], Any]]:
    """Give the functions registered on a parameter itself."""
    return list(parameter._constraint_checkers)


def is_unordered(transition_choice: Any) -> bool:
    """Say whether it was made with `ordered=False`."""
    _require(transition_choice, ["_ref"])  # Making one at import would draw from NumPy's global state.
    return transition_choice._ref is not None


def raw_data(array: Any) -> Floats:
    """Give the data beneath an array's layers."""
    return np.asarray(array._value)


def layers_of(array: Any) -> list[Any]:
    """Give an array's layers, beginning with the array itself."""
    return list(array._layers)


def bounding_method(layer: Any) -> str:
    """Give how a layer enforces bounds, or nothing if it is no bound."""
    return str(getattr(layer, "_method", ""))


def layer_output(array: Any, index: int) -> Floats:
    """Give what comes out of one of an array's layers."""
    return np.asarray(array._layers[index]._layered_get_value(), dtype=float)


def set_layer_output(array: Any, index: int, output: Floats) -> None:
    """Change an array so that a layer gives `output`."""
    array._layers[index]._layered_set_value(output)
