"""One run of the differential evolution: its data, and when it changes phase, shrinks and ends."""

import math
from dataclasses import dataclass

import numpy as np

from ..cube.axes import Axes
from ..options import presets
from ..options.limits import RESOLUTION
from ..options.presets import Config
from ..ordering import value_of, violation_of
from ..types import Floats, Ints
from . import starts
from .memory import Memory, operator_odds
from .neighbourhood import nearest_rows
from .population import Population

ARRAY, NEIGHBOURHOOD, CONSERVATIVE, GREEDY = "array", "neighbourhood", "conservative", "greedy"

_FULL_CONTRACTION = 1e-4  # Without a budget, a run counts as complete when its spread has shrunk by this.
_STALLED_GENERATIONS = 40
_LONGEST_RUN = 400  # Without a budget, in first populations for each square root of the dimension.
_UNBUDGETED_ARRAYS = 20  # Without a budget, the init phase takes its share of this many arrays.
_STRICT_FROM = 0.6  # The share of a run after which no violation is tolerated.
_TOLERANCE_POWER = 6.0
_TOLERANCE_QUANTILE = 0.2


@dataclass(eq=False)
class Run:
    """Everything that one run knows."""

    number: int
    first_serial: int
    initial_size: int
    start_size: int
    population: Population
    memory: Memory
    odds: Floats
    neighbours: Ints
    budget: int | None
    stage: str = ARRAY
    told: int = 0
    """Results since the run began, whatever proposed them."""
    idle: int = 0
    """Trials since one beat its parent."""
    progress: float = 0.0
    first_tolerance: float = 0.0
    tolerance: float = 0.0

    @property
    def phase(self) -> str:
        """The paper's name for the stage."""
        return "init" if self.stage in (ARRAY, NEIGHBOURHOOD) else self.stage


def new_run(config: Config, dimension: int, number: int, first_serial: int, budget: int | None) -> Run:
    """Start a run that has `budget` evaluations to itself, or an unknown number."""
    size = presets.population_size(config, dimension, budget, number)
    return Run(
        number=number,
        first_serial=first_serial,
        initial_size=size,
        start_size=starts.start_size(config, dimension, size, budget),
        population=Population.empty(dimension),
        memory=_fresh_memory(config, config.neighbourhood_scale_factor),
        odds=operator_odds(np.empty(0, int), np.empty(0), config.mutations),
        neighbours=np.empty((0, 0), np.intp),
        budget=budget,
    )


def advance(run: Run, config: Config, axes: Axes, asked: int) -> None:
    """Move the run on to the stage, tolerance and size that its progress calls for."""
    population = run.population
    if run.stage == ARRAY:
        # Asking never waits: once the whole array is out, half of it is enough to go on with.
        needed = run.start_size // 2 if asked - run.first_serial >= run.start_size else run.start_size
        if len(population) < max(4, needed):
            return
        run.stage = NEIGHBOURHOOD
        if config.relax_constraints:
            violations = np.sort(violation_of(population.scores))
            tolerance = violations[int(_TOLERANCE_QUANTILE * len(violations))]
            run.first_tolerance = float(tolerance) if tolerance < np.inf else 0.0
    if run.stage == NEIGHBOURHOOD:
        if run.told < config.init_share * (run.budget or _UNBUDGETED_ARRAYS * run.start_size):
            if len(population) > 2 * run.start_size:
                population.keep_best(run.start_size, 0.0)
                run.neighbours = run.neighbours[:0]
            if len(run.neighbours) != len(population):
                run.neighbours = nearest_rows(population.points, config.neighbourhood_size)
            return
        run.stage, run.neighbours = CONSERVATIVE, run.neighbours[:0]
        run.memory = _fresh_memory(config, config.initial_scale_factor)

    run.progress = _progress(run, axes)
    if run.progress >= config.greedy_from:
        run.stage = GREEDY
    run.tolerance = run.first_tolerance * max(0.0, 1.0 - run.progress / _STRICT_FROM) ** _TOLERANCE_POWER
    shrinkage = (run.initial_size - config.final_population_size) * run.progress
    population.keep_best(round(run.initial_size - shrinkage), run.tolerance)


def is_spent(run: Run) -> bool:
    """Whether the population's values or positions have collapsed, or it has stalled."""
    if run.phase == "init":
        return False
    population = run.population
    if run.idle > _STALLED_GENERATIONS * max(len(population), population.points.shape[1]):
        return True
    best, worst = population.scores[0], population.scores[-1]
    if run.tolerance:
        return False
    if best == worst or (
        violation_of(best) == violation_of(worst)
        and value_of(worst) - value_of(best) <= RESOLUTION * abs(value_of(best))
    ):
        return run.idle > len(population) or best != worst
    return bool(np.abs(population.points[-1] - population.points[0]).max() < RESOLUTION)


def _progress(run: Run, axes: Axes) -> float:
    if run.budget is not None:
        return min(1.0, run.told / run.budget)
    # A uniform population has a variance of 1/12 on each axis.
    points = run.population.points
    offsets = points - points.sum(axis=0) / len(points)
    spread = math.sqrt(12.0 * float(np.vdot(offsets, offsets)) / offsets.size)
    contraction = math.log(max(spread, _FULL_CONTRACTION)) / math.log(_FULL_CONTRACTION)
    # A population that never contracts must still come to be judged strictly, and to an end.
    age = run.told / (_LONGEST_RUN * run.initial_size * math.sqrt(axes.dimension))
    return min(1.0, max(run.progress, contraction, age))


def _fresh_memory(config: Config, scale_factor: float) -> Memory:
    return Memory.filled(config.memory_size, scale_factor, config.initial_crossover_rate)
