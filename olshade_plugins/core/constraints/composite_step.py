"""The composite step of Byrd and Omojokun, and the penalty parameters by which its result is judged.

A normal step goes towards feasibility, a tangential one along the constraints to the minimum of the
Lagrangian, and second-order corrections back onto the constraints where they curve away.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..numerics.least_squares import HARD, multipliers
from ..types import Floats
from .model import ConstraintModel

_SOFTNESSES = 1e-8, 1e-4, 0.01, 0.1, 1.0  # Of modelled constraints. The softer, the shorter the move.
_NORMAL_SHARE = 0.8  # Of the radius, for the move towards feasibility.
_SHORTEST, _LONGEST = 0.8, 1.1  # Radii. A step between them counts as on the edge.
_DAMPINGS, _FASTEST_UNDAMPING, _LEAST_DAMPING, _UNMOVED = 7, 0.02, 1e-7, 0.02
_STIFFNESS = 3.0  # Across the active constraints, so that only the curvature along them need be positive.
_CORRECTIONS = 3
_PENALTY_FACTOR, _BASE_PENALTY = 1.5, 0.3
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
    model: ConstraintModel
    limits: Rows


@dataclass(frozen=True, eq=False)
class Plan:
    """A step, the change of merit that it promises, and the Lagrangian's Hessian."""

    step: Floats
    change: float
    penalties: Floats
    """What a unit of each constraint's scaled violation adds to the merit."""
    hessian: Floats


def base_penalty(problem: Subproblem, radius: float) -> float:
    """Give the penalty parameter of a constraint that does not bind."""
    slope = np.linalg.norm(problem.gradient) + radius * np.linalg.norm(problem.hessian) / len(problem.hessian)
    return _BASE_PENALTY * float(slope) or 1.0 / radius


def composite_step(problem: Subproblem, radius: float, pinned: Rows | None = None) -> Plan:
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
    model, count = problem.model, len(problem.model.violations)
    normals = np.vstack([model.normals, problem.limits.normals])
    levels = np.concatenate([-model.violations, problem.limits.levels]) / radius
    modelled = np.arange(len(levels)) < count
    levels = np.maximum(levels, normals @ _normal_step(normals, levels, modelled))

    # Going straight downhill shows which constraints bind, and their Lagrange multipliers.
    gradient, base = problem.gradient, base_penalty(problem, radius)
    force = base / _BASE_PENALTY
    lagrange = force * multipliers(normals, normals @ gradient / -force - levels, _SOFTNESSES[0])
    if levels.min() < 0.0:
        binding = lagrange > 0.0
        balance = force * multipliers(normals[binding], normals[binding] @ gradient / -force, _SOFTNESSES[1])
        lagrange[binding] = np.minimum(lagrange[binding], balance)
    hessian = problem.hessian + model.regression.hessian(model.weights @ lagrange[:count])
    step, lagrange = _tangential_step(gradient, radius * hessian, Rows(normals, levels), lagrange, force)
    step *= radius

    before = np.maximum(model.violations, 0.0)
    penalties = _PENALTY_FACTOR * lagrange[:count] + base
    cost = float((gradient + 0.5 * problem.hessian @ step) @ step)
    relief = float(penalties @ (before - np.maximum(model.violations + model.normals @ step, 0.0)))
    if relief > 0.0 and cost > _PAID_SHARE * relief and before.max() > _LEAST_MARGIN * radius:
        penalties, relief = penalties * cost / (_PAID_SHARE * relief), cost / _PAID_SHARE
    gain = relief - float((gradient + 0.5 * hessian @ step) @ step)
    margin = _MARGIN_SHARE * gain / (lagrange[:count].sum() + base)
    margin = min(max(margin, _LEAST_MARGIN * radius), _WIDEST_MARGIN * radius)

    steps = _corrected(problem, step, margin, radius, pinned)
    changes = ((gradient + 0.5 * steps @ problem.hessian) * steps).sum(axis=1)
    changes += (np.maximum(model.violations_at(steps), 0.0) - before) @ penalties
    best = len(steps) - 1 if changes[-1] < 0.5 * changes.min() else int(changes.argmin())
    return Plan(steps[best], float(changes[best]), penalties, hessian)


def _normal_step(normals: Floats, levels: Floats, modelled: Floats) -> Floats:
    """Move as far towards meeting the rows as a share of the unit ball allows."""
    if levels.min(initial=0.0) >= 0.0:
        return np.zeros(normals.shape[1])
    for softness in _SOFTNESSES:
        move = -multipliers(normals, -levels, np.where(modelled, softness, HARD)) @ normals
        if (length := math.sqrt(move @ move)) <= _NORMAL_SHARE:
            return move
        if (
            length < 2.0 * _NORMAL_SHARE or levels.min() < -0.3 * length
        ):  # Softer constraints would not turn it.
            break
    return move * (_NORMAL_SHARE / length)


def _tangential_step(
    gradient: Floats, hessian: Floats, rows: Rows, lagrange: Floats, damping: float
) -> tuple[Floats, Floats]:
    """Minimise a quadratic within the rows and about the unit ball. Give the rows' multipliers too."""
    active, stiffness = lagrange > 0.0, _STIFFNESS * np.linalg.norm(hessian)
    curvatures, directions = np.linalg.eigh(
        hessian + stiffness * rows.normals[active].T @ rows.normals[active]
    )
    slopes = (gradient - stiffness * rows.levels[active] @ rows.normals[active]) @ directions
    curvatures, normals = np.maximum(curvatures, 0.0), rows.normals @ directions
    too_little, too_much, least = 0.0, math.inf, _LEAST_DAMPING * (damping + curvatures[-1])
    found = np.zeros(len(gradient)), lagrange
    for _ in range(_DAMPINGS):
        scales = 1.0 / np.sqrt(curvatures + damping)
        free, scaled = -slopes * scales, normals * scales
        lengths = np.sqrt((scaled * scaled).sum(axis=1))
        scaled /= lengths[:, None]
        duals = multipliers(scaled, scaled @ free - rows.levels / lengths, HARD, lagrange * lengths)
        step, lagrange = (free - duals @ scaled) * scales, duals / lengths
        length = math.sqrt(step @ step)
        if length > _LONGEST:
            too_little = damping
        else:
            unmoved = np.linalg.norm(step - found[0]) <= _UNMOVED * length
            too_much, found = damping, (step, lagrange)
            if length >= _SHORTEST or unmoved or damping <= least:
                break
        if too_little and too_much < math.inf:
            damping = math.sqrt(too_little * too_much)
        else:
            damping = max(
                least, damping * (2.0 * length if too_little else max(0.5 * length, _FASTEST_UNDAMPING))
            )
    if too_much == math.inf:
        found = step / length, lagrange
    return directions @ found[0], found[1]


def _corrected(
    problem: Subproblem, step: Floats, margin: float, radius: float, pinned: Rows | None
) -> Floats:
    """Give ever better steps that end `margin` inside the curved constraints, or as near as the linear."""
    model, limits = problem.model, problem.limits
    if pinned is not None:
        limits = Rows(*(np.concatenate(both) for both in zip(limits, pinned, strict=True)))
    normals = np.vstack([model.normals, limits.normals])
    softness = np.where(np.arange(len(normals)) < len(model.violations), _SOFTNESSES[0], HARD)
    allowed = np.maximum(model.violations + model.normals @ step, 0.0) - margin
    steps = [] if pinned is not None else [step]
    for _ in range(_CORRECTIONS):
        excess = np.concatenate([model.violations_at(step) - allowed, limits.normals @ step - limits.levels])
        move = multipliers(normals, excess, softness) @ normals
        if steps and move @ move > radius**2:
            break
        steps.append(step := step - move)
        if move @ move < (0.1 * margin) ** 2:
            break
    return np.array(steps)
