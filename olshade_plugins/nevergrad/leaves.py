"""One array of a parametrization: the coordinates in which it is searched, and how to set and read them.

A Nevergrad array is a stack of layers over raw data: operations, bounds, rounding. We search the raw data,
where a `Log` is logarithmic, unless a bound warps or wraps it: then we search that bound's output.
"""

from typing import Any

import numpy as np

from ..core.options import limits
from ..core.types import Floats
from . import host
from .host import layers

_START_SIGMAS = 3.0
_LOOSE_SIGMAS = 60.0  # In bounds this wide, a chosen sigma marks a start, even at their centre.
_WARPING = "arctan", "tanh", "gaussian"
_INSET = 1e-9  # A warping bound reaches its ends only at infinity.
_MOST_LEVELS = 2**40  # A wider integer is searched as a float, and Nevergrad rounds it.


class Numbers:
    """An array of floats or integers, as flat coordinates. Integers with both bounds are levels from 0.

    Attributes:
        low, high: The coordinates' limits, which may be infinite.
        first, last: The region to start in: the limits, or three sigmas each way where one is missing.
        levels: How many integers each entry can take, or 0 if it is searched as a float.
        log_start: The first of those integers if they are on a log scale, or 0.
        logarithmic: Whether the entries are on a log scale.
        informative: Whether the initial value says more than the bounds do.
        scale: Sigma, as a share of the region to start in.
        scale_is_chosen: Whether sigma is the user's, and not one of Nevergrad's defaults.
        rounds: Whether it holds integers that are searched as floats.
    """

    def __init__(self, array: Any) -> None:
        self._shape = host.raw_data(array).shape
        self._base, self._operations, low, high = _search_layer(array)
        start = self._coordinates(array)
        with np.errstate(over="ignore"):
            bounded = np.isfinite(high - low)
        sigma = np.abs(array.sigma.value) + np.zeros(self._shape)
        reach = _START_SIGMAS * sigma
        reach = np.maximum(reach, 1e-9 * np.abs(start) + 1e-300)
        first = np.where(bounded, low, np.maximum(low, start - reach))
        last = np.where(bounded, high, np.minimum(high, start + reach))
        scale = sigma / (last - first)
        default = np.isclose(sigma, 1.0) | (bounded & np.isclose(scale, 0.5 / _START_SIGMAS))
        chosen = ~default & (self._base == 0)  # Under a warping bound, sigma is in other units than ours.
        self.scale = np.where(chosen | ~bounded, scale, 0.5 / _START_SIGMAS).ravel()
        self.scale_is_chosen = bool(chosen.any())
        off_centre = np.abs((start - first) / (last - first) - 0.5) > 1e-6
        self.informative = bool((~bounded | off_centre | (chosen & (scale < 1 / _LOOSE_SIGMAS))).any())
        self._limits = low, high
        self._integers_from: Floats | None = None
        self.levels = self.log_start = np.zeros(array.dimension)
        self.logarithmic = any(isinstance(operation, layers.Exponent) for operation in self._operations)
        whole = array.integer and not layers.AngleOp.filter_from(array)
        if whole and bounded.all():
            self._cut_into_levels()
        self.rounds = bool(whole and self._integers_from is None)
        self.low, self.high, self.first, self.last = (edge.ravel() for edge in (low, high, first, last))

    def write(self, array: Any, numbers: Floats) -> None:
        """Set a child's array to coordinates, or to levels."""
        coordinates = numbers.reshape(self._shape)
        if self._integers_from is not None:
            with np.errstate(divide="ignore"):
                coordinates = np.clip(
                    _undo(self._operations, coordinates + self._integers_from), *self._limits
                )
        host.set_layer_output(array, self._base, coordinates.copy())

    def read(self, array: Any) -> Floats:
        """Give a candidate's coordinates, or its levels."""
        if self._integers_from is not None:
            return (array.value - self._integers_from).ravel()
        coordinates = self._coordinates(array)
        if self.rounds:
            with np.errstate(all="ignore"):
                rounded = _undo(self._operations, np.reshape(array.value, self._shape).astype(float))
            coordinates = np.where(np.isfinite(rounded), np.clip(rounded, *self._limits), coordinates)
        return coordinates.ravel()

    def _coordinates(self, array: Any) -> Floats:
        return host.layer_output(array, self._base)

    def _cut_into_levels(self) -> None:
        ends = np.sort([_apply(self._operations, limit) for limit in self._limits], axis=0)
        # The ends are a little off: inset under a warping bound, or rounded by logarithms.
        slack = 1e-13 * np.abs(ends) + (2 * _INSET * (ends[1] - ends[0]) if self._base else 0.0)
        least, greatest = np.ceil(ends[0] - slack[0]), np.floor(ends[1] + slack[1])
        counts = greatest - least + 1
        if ((counts >= 1) & (counts <= _MOST_LEVELS)).all():
            self._integers_from, self.levels = least, counts.ravel()
            if self.logarithmic:
                self.log_start = np.maximum(least, 0.0).ravel()


class Options:
    """The weights of a `Choice`, as one level for each repetition. Its attributes are those of `Numbers`."""

    def __init__(self, array: Any) -> None:
        repetitions, arity = host.raw_data(array).shape
        limits.check_categories("A Choice", arity)
        self.levels = np.full(repetitions, float(arity))
        self.low = self.first = self.log_start = np.zeros(repetitions)
        self.high = self.last = self.scale = np.ones(repetitions)
        self.scale_is_chosen = self.rounds = self.logarithmic = False
        self.informative = bool(np.ptp(host.raw_data(array), axis=1).any())

    def write(self, array: Any, numbers: Floats) -> None:
        """Make a child choose the given options."""
        if self.levels[0] > 1:  # Nevergrad would give a lone option an infinite weight.
            array.value = numbers.astype(int)

    def read(self, array: Any) -> Floats:
        """Give the options that a candidate drew."""
        return np.asarray(array.value, dtype=float)


def _search_layer(array: Any) -> tuple[int, list[Any], Floats, Floats]:
    """Find the layer whose output is searched, the operations above it, and that output's limits."""
    base, operations = 0, list[Any]()
    everywhere = np.full(host.raw_data(array).shape, np.inf)
    low, high = -everywhere, everywhere
    for index, layer in enumerate(host.layers_of(array)):
        if isinstance(layer, layers.ForwardableOperation):
            operations.append(layer)
        elif isinstance(layer, layers.Modulo) or host.bounding_method(layer) in _WARPING:
            lower, upper = (bound + np.zeros(everywhere.shape) for bound in layer.bounds)
            inset = _INSET * (upper - lower)
            base, operations, low, high = index, [], lower + inset, upper - inset
        elif isinstance(layer, layers.BoundLayer):
            start = host.layer_output(array, base)
            with np.errstate(all="ignore"):
                rising = _apply(operations, start + 1e-6 * (1 + np.abs(start))) >= _apply(operations, start)
                for bound, is_lower in zip(layer.bounds, (rising, ~rising), strict=True):
                    if bound is not None:
                        edge = _undo(operations, bound.astype(float))
                        usable = np.isfinite(edge) & np.isfinite(bound)
                        low = np.where(usable & is_lower, np.maximum(low, edge), low)
                        high = np.where(usable & ~is_lower, np.minimum(high, edge), high)
        elif isinstance(layer, layers.Operation):
            break  # It has no inverse, as with `Angles`, so the bounds above it say nothing of the data.
    return base, operations, low, high


def _apply(operations: list[Any], values: Floats) -> Floats:
    for operation in operations:
        values = operation.forward(values)
    return values


def _undo(operations: list[Any], values: Floats) -> Floats:
    for operation in reversed(operations):
        values = operation.backward(values)
    return values
