"""A step along several constraints at once, and the prices by which its result is judged.

As in sequential quadratic programming, it goes first towards feasibility, then along the walls to the
minimum of the Lagrangian, and last back onto the walls where they curve away.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...constraints.model import ConstraintModel
from ...models.projection import HARD, multipliers
from ...types import Floats

_SOFTNESSES = (1e-8, 1e-4, 0.01, 0.1, 1.0)  # Of modelled walls. The softer they are, the shorter the move.
_NORMAL_SHARE = 0.8  # Of the radius, for the move towards feasibility.
_SHORTEST, _LONGEST = 0.8, 1.1  # Radii. A step between them counts as on the edge.
_DAMPINGS, _FASTEST_UNDAMPING, _LEAST_DAMPING, _UNMOVED = 7, 0.02, 1e-7, 0.02
_STIFFNESS = 3.0  # Across the active walls, so that only the curvature along them need be positive.
_CORRECTIONS = 3
_PRICE_FACTOR, _BASE_PRICE = 1.5, 0.3
_PAID_SHARE = 0.7  # The most of what a step gains in feasibility that it may lose in value.
_MARGIN_SHARE = 0.1  # The share of a step's gain that is spent on ending strictly inside.
_WIDEST_MARGIN, _LEAST_MARGIN = 0.02, 1e-9  # Radii.
_RETRIES, _RETRY_SHRINKING = 3, 0.4


class Rows(NamedTuple):
    """Exact limits on a step: `normals @ step <= levels`, with normals of length 1."""

    normals: Floats
    levels: Floats


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The objective's model, the constraints' models and the exact limits, round the region's centre."""

    gradient: Floats
    hessian: Floats
    walls: ConstraintModel
    limits: Rows


@dataclass(frozen=True, eq=False)
class Plan:
    """A step, the change of merit that it promises, and the Lagrangian's Hessian."""

    step: Floats
    change: float
    prices: Floats
    """What a unit of depth beyond each wall adds to the merit."""
    hessian: Floats


def base_price(problem: Subproblem, radius: float) -> float:
    """Price a unit of depth beyond a wall that the objective does not press on."""
    slope = np.linalg.norm(problem.gradient) + radius * np.linalg.norm(problem.hessian) / len(problem.hessian)
    return _BASE_PRICE * float(slope) or 1.0 / radius


def plan_step(problem: Subproblem, radius: float, pinned: Rows | None = None) -> Plan:
    """Find a step within about `radius`, or a shorter one if the models expect nothing of that.

    It ends on the `pinned` limits, however far they are.
    """
    for _ in range(_RETRIES):
        plan = _plan(problem, radius, pinned)
        if plan.change < 0.0 or np.linalg.norm(plan.step) < _RETRY_SHRINKING * radius:
            break
        radius *= _RETRY_SHRINKING
    return plan


def _plan(problem: Subproblem, radius: float, pinned: Rows | None) -> Plan:
    walls, count = problem.walls, len(problem.walls.depths)
    normals = np.vstack([walls.normals, problem.limits.normals])
    levels = np.concatenate([-walls.depths, problem.limits.levels]) / radius
    modelled = np.arange(len(levels)) < count
    levels = np.maximum(levels, normals @ _towards_feasibility(normals, levels, modelled))

    # Going straight downhill shows which walls are pressed on, and how hard.
    gradient, base = problem.gradient, base_price(problem, radius)
    force = base / _BASE_PRICE
    pressures = force * multipliers(normals, normals @ gradient / -force - levels, _SOFTNESSES[0])
    pressed = pressures > 0.0
    balance = force * multipliers(normals[pressed], normals[pressed] @ gradient / -force, _SOFTNESSES[1])
    pressures[pressed] = np.minimum(pressures[pressed], balance) if levels.min() < 0.0 else pressures[pressed]
    hessian = problem.hessian + walls.regression.hessian(walls.weights @ pressures[:count])
    step, pressures = _along_walls(gradient, radius * hessian, Rows(normals, levels), pressures, force)
    step *= radius

    before = np.maximum(walls.depths, 0.0)
    prices = _PRICE_FACTOR * pressures[:count] + base
    cost = float((gradient + 0.5 * problem.hessian @ step) @ step)
    relief = float(prices @ (before - np.maximum(walls.depths + walls.normals @ step, 0.0)))
    if relief > 0.0 and cost > _PAID_SHARE * relief and before.max() > _LEAST_MARGIN * radius:
        prices, relief = prices * cost / (_PAID_SHARE * relief), cost / _PAID_SHARE
    gain = relief - float((gradient + 0.5 * hessian @ step) @ step)
    margin = _MARGIN_SHARE * gain / (pressures[:count].sum() + base)
    margin = min(max(margin, _LEAST_MARGIN * radius), _WIDEST_MARGIN * radius)

    steps = _corrected(problem, step, margin, radius, pinned)
    changes = ((gradient + 0.5 * steps @ problem.hessian) * steps).sum(axis=1)
    changes += (np.maximum(walls.depths_at(steps), 0.0) - before) @ prices
    best = len(steps) - 1 if changes[-1] < 0.5 * changes.min() else int(changes.argmin())
    return Plan(steps[best], float(changes[best]), prices, hessian)


def _towards_feasibility(normals: Floats, levels: Floats, modelled: Floats) -> Floats:
    """Move as far towards meeting the rows as a share of the unit ball allows."""
    for softness in _SOFTNESSES:
        move = -multipliers(normals, -levels, np.where(modelled, softness, HARD)) @ normals
        if (length := math.sqrt(move @ move)) <= _NORMAL_SHARE:
            return move
        if length < 2.0 * _NORMAL_SHARE or levels.min() < -0.3 * length:  # Softer walls would not turn it.
            break
    return move * (_NORMAL_SHARE / length)


def _along_walls(
    gradient: Floats, hessian: Floats, rows: Rows, pressures: Floats, damping: float
) -> tuple[Floats, Floats]:
    """Minimise a quadratic within the rows and about the unit ball. Give the rows' multipliers too."""
    active, stiffness = pressures > 0.0, _STIFFNESS * np.linalg.norm(hessian)
    curvatures, directions = np.linalg.eigh(
        hessian + stiffness * rows.normals[active].T @ rows.normals[active]
    )
    slopes = (gradient - stiffness * rows.levels[active] @ rows.normals[active]) @ directions
    curvatures, normals = np.maximum(curvatures, 0.0), rows.normals @ directions
    too_little, too_much, least = 0.0, math.inf, _LEAST_DAMPING * (damping + curvatures[-1])
    found = np.zeros(len(gradient)), pressures
    for _ in range(_DAMPINGS):
        scales = 1.0 / np.sqrt(curvatures + damping)
        free, scaled = -slopes * scales, normals * scales
        lengths = np.sqrt((scaled * scaled).sum(axis=1))
        scaled /= lengths[:, None]
        duals = multipliers(scaled, scaled @ free - rows.levels / lengths, HARD, pressures * lengths)
        step, pressures = (free - duals @ scaled) * scales, duals / lengths
        length = math.sqrt(step @ step)
        if length > _LONGEST:
            too_little = damping
        else:
            unmoved = np.linalg.norm(step - found[0]) <= _UNMOVED * length
            too_much, found = damping, (step, pressures)
            if length >= _SHORTEST or unmoved or damping <= least:
                break
        if too_little and too_much < math.inf:
            damping = math.sqrt(too_little * too_much)
        else:
            damping = max(
                least, damping * (2.0 * length if too_little else max(0.5 * length, _FASTEST_UNDAMPING))
            )
    if too_much == math.inf:
        found = step / length, pressures
    return directions @ found[0], found[1]


def _corrected(
    problem: Subproblem, step: Floats, margin: float, radius: float, pinned: Rows | None
) -> Floats:
    """Give ever better steps that end `margin` inside the curved walls, or as near as the straight ones."""
    walls, limits = problem.walls, problem.limits
    if pinned is not None:
        limits = Rows(*(np.concatenate(both) for both in zip(limits, pinned, strict=True)))
    normals = np.vstack([walls.normals, limits.normals])
    softness = np.where(np.arange(len(normals)) < len(walls.depths), _SOFTNESSES[0], HARD)
    allowed = np.maximum(walls.depths + walls.normals @ step, 0.0) - margin
    steps = [] if pinned is not None else [step]
    for _ in range(_CORRECTIONS):
        excess = np.concatenate([walls.depths_at(step) - allowed, limits.normals @ step - limits.levels])
        move = multipliers(normals, excess, softness) @ normals
        if steps and move @ move > radius**2:
            break
        steps.append(step := step - move)
        if move @ move < (0.1 * margin) ** 2:
            break
    return np.array(steps)
