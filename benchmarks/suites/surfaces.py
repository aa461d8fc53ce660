"""Random response surfaces of 3 to 8 factors, as a laboratory meets them, with noise or with failures.

A family draws a function of rows of the unit cube. A peak lies anywhere in the middle 80% of each range.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import moocore
import numpy as np
from numpy.random import Generator

from benchmarks.problem import Problem, Variable, box

Surface = Callable[[np.ndarray], np.ndarray]

NOISE = 0.3  # Of the objective's deviation over the box.
CRASHING_SHARE, FAILING_SHARE = 1 / 4, 1 / 3
_SAMPLE_SIZE, _WAVES = 1024, 48
_LABELS, _LEVELS = 4, 8


@dataclass(frozen=True)
class Response(Problem):
    """`least` is the least value that a thorough search found, and `typical` the median over the box."""

    least: float = 0.0
    typical: float = 1.0


def _offsets(size: int, rng: Generator, spread: float = 2.0, turned: bool = True) -> Surface:
    """Offsets from a random place, along axes whose scales lie between 1 / `spread` and `spread`."""
    centre, scales = rng.uniform(0.1, 0.9, size), spread ** rng.uniform(-1, 1, size)
    axes = np.linalg.qr(rng.normal(size=(size, size)))[0] if turned else np.eye(size)
    return lambda u: (u - centre) @ axes * scales


def _squares(rows: np.ndarray) -> np.ndarray:
    return (rows**2).mean(axis=1)


def _waves(frequencies: np.ndarray, rng: Generator) -> Surface:
    """A draw from a Gaussian process, by Rahimi and Recht's random Fourier features."""
    lengths = np.sqrt(len(frequencies)) * 0.25 * 2 ** rng.uniform(-1, 1, (len(frequencies), 1))
    phases, weights = rng.uniform(0, 2 * np.pi, _WAVES), rng.normal(size=_WAVES)
    return lambda u: np.cos(u @ (frequencies / lengths) + phases) @ weights


def smooth_draw(size: int, rng: Generator) -> Surface:
    return _waves(rng.normal(size=(size, _WAVES)), rng)


def rough_draw(size: int, rng: Generator) -> Surface:
    """The spectrum of the Matérn kernel of order 3/2."""
    return _waves(rng.normal(size=(size, _WAVES)) / np.sqrt(rng.chisquare(3, _WAVES) / 3), rng)


def peak(size: int, rng: Generator) -> Surface:
    offsets, sharpness = _offsets(size, rng), rng.uniform(5, 20)
    return lambda u: -90 * np.exp(-sharpness * _squares(offsets(u)))


def peaks(size: int, rng: Generator) -> Surface:
    parts = [(height, peak(size, rng)) for height in (1.0, *rng.uniform(0.4, 0.9, 3))]
    return lambda u: np.min([height * part(u) for height, part in parts], axis=0)


def ridge(size: int, rng: Generator) -> Surface:
    """A narrow, curved ridge that rises slowly."""
    offsets, bend = _offsets(size, rng, 1.5), rng.uniform(1, 3)

    def surface(u: np.ndarray) -> np.ndarray:
        z = offsets(u)
        return -1 / (1 + 30 * (z[:, 0] - bend * z[:, 1] ** 2) ** 2 + 4 * _squares(z[:, 1:]))

    return surface


def plateau(size: int, rng: Generator) -> Surface:
    """A cliff around a nearly level top. Half of the factors do nothing."""
    offsets, used, edge = _offsets(size, rng, turned=False), (size + 1) // 2, rng.uniform(0.2, 0.35)

    def surface(u: np.ndarray) -> np.ndarray:
        radius = np.sqrt(_squares(offsets(u)[:, :used]))
        return np.tanh(12 * (radius - edge)) + radius

    return surface


def kinks(size: int, rng: Generator) -> Surface:
    offsets, slopes = _offsets(size, rng), rng.uniform(0.3, 3, size)
    return lambda u: np.maximum((z := offsets(u)), -slopes * z).max(axis=1) + np.abs(z).mean(axis=1)


def reaction(size: int, rng: Generator) -> Surface:
    """The yield of B in A → B → C. The factors move the logarithms of both rates."""
    offsets, (forming, decaying) = _offsets(size, rng, turned=False), rng.normal(0, 4 / size**0.5, (2, size))

    def surface(u: np.ndarray) -> np.ndarray:
        z = offsets(u)
        first, second = 2 * np.exp(z @ forming - 6 * _squares(z)), 0.5 * np.exp(z @ decaying)
        return first * (np.exp(-first) - np.exp(-second)) / (first - second)

    return surface


def skewed_peak(size: int, rng: Generator) -> Surface:
    """Each factor helps slowly up to its best level and then harms fast, as heat does a culture."""
    offsets, sides = _offsets(size, rng, turned=False), rng.choice([-5, 5], size)
    return lambda u: -np.exp(-2 * (np.expm1(z := sides * offsets(u)) - z).mean(axis=1))


def desirability(size: int, rng: Generator) -> Surface:
    """Derringer and Suich's geometric mean of three responses that each have a target, less a cost."""
    offsets, bends = _offsets(size, rng), rng.normal(0, 1, 3)

    def surface(u: np.ndarray) -> np.ndarray:
        z = offsets(u)
        misses = np.abs(z[:, :3] + bends * np.roll(z, 1, axis=1)[:, :3] ** 2)
        return 0.5 * _squares(z) - np.maximum(1 - 1.2 * misses, 0).prod(axis=1) ** (1 / 3)

    return surface


def quadratic(size: int, rng: Generator) -> Surface:
    """Main effects and interactions. Some curvatures are negative, so that optimum lies on a bound."""
    offsets, curvatures = _offsets(size, rng), rng.uniform(-0.2, 1, size)
    return lambda u: offsets(u) ** 2 @ curvatures


def terraces(size: int, rng: Generator) -> Surface:
    """A score on a coarse scale. A third of the factors do nothing."""
    offsets, used = _offsets(size, rng, turned=False), size - size // 3
    return lambda u: np.floor(40 * np.sqrt(_squares(offsets(u)[:, :used])))


def ripples(size: int, rng: Generator) -> Surface:
    offsets, frequency = _offsets(size, rng), rng.uniform(10, 25)
    return lambda u: np.sqrt(0.01 + _squares(z := offsets(u))) - 0.08 * np.cos(frequency * z).mean(axis=1)


def saturation(size: int, rng: Generator) -> Surface:
    """Doses with diminishing returns and a price. The scarcest one limits the yield."""
    halves, prices = rng.uniform(0.05, 0.4, size), rng.uniform(0.2, 1, size) / size
    mirrored = rng.random(size) < 0.5

    def surface(u: np.ndarray) -> np.ndarray:
        doses = np.where(mirrored, 1 - u, u) + 0.01
        return doses @ prices - ((1 + halves / doses) ** 4).mean(axis=1) ** -0.25

    return surface


def _mixed(family: Callable[[int, Generator], Surface]) -> Callable[[int, Generator], Surface]:
    """The first factor is a category, which moves the surface and adds to it. The second is an integer."""

    def draw(size: int, rng: Generator) -> Surface:
        inner, shifts = family(size - 1, rng), rng.normal(0, 0.06, (_LABELS, size - 1))
        costs = rng.permutation(_LABELS) * 0.4 * inner(rng.random((_SAMPLE_SIZE, size - 1))).std()

        def surface(u: np.ndarray) -> np.ndarray:
            labels = np.rint(u[:, 0] * (_LABELS - 1)).astype(int)
            numbers = np.column_stack([np.rint(u[:, 1] * _LEVELS) / _LEVELS, u[:, 2:]])
            return inner(numbers + shifts[labels]) + costs[labels]

        return surface

    return draw


def _named(*families: Any, mixed: Any) -> dict[str, Any]:
    named = {family.__name__.replace("_", "-"): family for family in families}
    return named | {f"mixed-{mixed.__name__}": _mixed(mixed)}


TUNING = _named(smooth_draw, peak, ridge, plateau, kinks, reaction, peaks, mixed=peak)
REPORTING = _named(
    rough_draw, skewed_peak, desirability, quadratic, terraces, ripples, saturation, mixed=ripples
)


def _lowest(surface: Surface, sample: np.ndarray, rng: Generator) -> np.ndarray:
    best = sample[surface(sample).argmin()]
    for step in np.geomspace(0.3, 3e-4, 30):
        near = np.vstack([best, (best + step * rng.normal(size=(48, len(best)))).clip(0, 1)])
        best = near[surface(near).argmin()]
    return best


def _failing_region(sample: np.ndarray, optimum: np.ndarray, rng: Generator) -> Surface:
    """One end of a range, one side of a slanted plane, or one side of a circle. It spares the optimum."""
    size, shape = len(optimum), rng.integers(3)
    normal = np.eye(size)[rng.integers(size)] if shape == 0 else rng.normal(size=size)
    centre = rng.random(2)

    def depth(u: np.ndarray) -> np.ndarray:
        return -_squares(u[:, -2:] - centre) if shape == 2 else u @ normal

    low, high = np.quantile(depth(sample), [FAILING_SHARE, 1 - FAILING_SHARE])
    return (lambda u: depth(u) > high) if depth(optimum[None])[0] <= high else (lambda u: depth(u) < low)


def response(trouble: str, family: str, dimension: int, instance: int) -> Response:
    """`trouble` is "none", "noise", "crashes" at random, or a "region" that always fails."""
    rng = np.random.default_rng([instance, *family.encode()])
    size = int(rng.integers(3, 9))
    size = dimension or size
    surface, sample = (TUNING | REPORTING)[family](size, rng), rng.random((_SAMPLE_SIZE, size))
    values, optimum = surface(sample), _lowest(surface, sample, rng)
    fails, deviation = _failing_region(sample, optimum, rng), NOISE * values.std()
    variables, widths = box([0] * size, [1] * size), np.ones(size)
    if family.startswith("mixed"):
        label, level = Variable("x0", choices=tuple(range(_LABELS))), Variable("x1", 0, _LEVELS, integer=True)
        variables, widths[:2] = (label, level, *variables[2:]), (_LABELS - 1, _LEVELS)

    def truth(points: Any) -> np.ndarray:
        return surface(np.array(points, dtype=float) / widths)

    def evaluate(points: Any) -> np.ndarray:
        exact = truth(points)
        if trouble == "noise":
            return exact + rng.normal(0, deviation, len(exact))
        if trouble == "crashes":
            exact[rng.random(len(exact)) < CRASHING_SHARE] = np.nan
        if trouble == "region":
            exact[fails(np.array(points, dtype=float) / widths)] = np.nan
        return exact

    least, typical = float(surface(optimum[None])[0]), float(np.median(values))
    return Response(variables, evaluate, None, truth if trouble == "noise" else None, least, typical)


def noisy_pair(families: str, dimension: int, instance: int) -> Response:
    """Two noisy objectives, as in "peak+ridge". An answer is a list of points.

    Its true value is minus the share that it dominates of the box between the least and the typical values.
    """
    size = 3 + instance % 4
    parts = [response("noise", family, size, instance) for family in families.split("+")]

    def volume(points: Any) -> float:
        scaled = [(part.truth(points) - part.least) / (part.typical - part.least) for part in parts]
        return moocore.hypervolume(np.column_stack(scaled), ref=[1, 1])

    return replace(
        parts[0],
        evaluate=lambda points: np.column_stack([part.evaluate(points) for part in parts]),
        truth=lambda answers: [-volume(points) for points in answers],
        least=-1.0,
        typical=0.0,
    )
