"""jSO and LSHADE-Sin, built from the core's operators so that the paper's two ideas can be grafted on.

Both are L-SHADE with another way of choosing F and CR. jSO is by Brest, Maučec and Bošković (2017).
LSHADE-Sin is taken to be LSHADE-EpSin (Awad, Ali, Suganthan and Reynolds, 2016) without its final local
search. Neither has L-SHADE's terminal CR here. The grafts take their shares and sizes from the `paper`
preset: conservative selection until 60% of the budget, or the orthogonal start for the first 20%.
"""

import math
from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from benchmarks.objective import Objective
from benchmarks.optimizers import Optimizer
from olshade_plugins import Settings
from olshade_plugins.core.evolution.crossover import crossover_mask
from olshade_plugins.core.evolution.memory import Memory, lehmer_mean, positive_cauchy, rank_weights
from olshade_plugins.core.evolution.mutation import distinct_donors, repair
from olshade_plugins.core.evolution.neighbourhood import nearest_rows, neighbourhood_trials
from olshade_plugins.core.evolution.selection import beats_sample
from olshade_plugins.core.evolution.starts import start_points, start_size
from olshade_plugins.core.options.presets import resolve
from olshade_plugins.core.types import Bools, Floats

FINAL_SIZE = 4


class Host(ABC):
    """One run of L-SHADE in the unit cube. A subclass chooses its sizes and parameters."""

    archive_rate: float
    memory: Memory

    def __init__(self, objective: Objective, seed: int) -> None:
        self.objective = objective
        self.rng = np.random.default_rng(seed)
        self.lower, self.upper = objective.problem.corners
        self.dimension = len(self.lower)
        self.size = self.initial_size()
        self.paper = resolve("paper", Settings(population_size=self.size), self.dimension)

    @abstractmethod
    def initial_size(self) -> int: ...

    @abstractmethod
    def best_share(self) -> float: ...

    @abstractmethod
    def draw(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Each trial's F, its factor for the pull towards pbest, and its CR."""

    @abstractmethod
    def learn(self, improved: Bools, scale_factors: Floats, crossover_rates: Floats, gains: Floats) -> None:
        """Take the F, CR and gain of each trial that improved on its parent."""

    @property
    def progress(self) -> float:
        return self.objective.spent / self.objective.budget

    def evaluate(self, points: Floats) -> Floats:
        return self.objective.batch(self.lower + points * (self.upper - self.lower))

    def uniform_start(self) -> tuple[Floats, Floats]:
        points = self.rng.random((self.size, self.dimension))
        return points, self.evaluate(points)

    def orthogonal_start(self) -> tuple[Floats, Floats]:
        paper = self.paper
        count = start_size(paper, self.dimension, self.size, self.objective.budget)
        points = start_points(paper, self.dimension, count, self.rng)
        values = self.evaluate(points)
        neighbours = nearest_rows(points, paper.neighbourhood_size)
        memory = Memory.filled(
            paper.memory_size, paper.neighbourhood_scale_factor, paper.initial_crossover_rate
        )
        while self.progress < paper.init_share:
            factors, rates = memory.draw(count, self.rng)
            trials = neighbourhood_trials(points, values, neighbours, factors, rates, self.rng).clip(0, 1)
            trial_values = self.evaluate(trials)
            won = trial_values < values
            if won.any():
                memory.remember(factors[won], rates[won], rank_weights((values - trial_values)[won]))
            points[won], values[won] = trials[won], trial_values[won]
        return points, values

    def breed(
        self, population: Floats, archive: Floats, factors: Floats, pulls: Floats, rates: Floats
    ) -> Floats:
        """current-to-pbest/1 with the archive and binomial crossover, on a population sorted best first."""
        size = len(population)
        first, _, second = distinct_donors(np.arange(size), size, len(archive), self.rng)
        best = self.rng.integers(max(2, round(self.best_share() * size)), size=size)
        difference = population[first] - np.concatenate([population, archive])[second]
        mutants = (
            population + pulls[:, None] * (population[best] - population) + factors[:, None] * difference
        )
        mask = crossover_mask(rates, self.dimension, 1.0, self.rng)
        return repair(np.where(mask, mutants, population), population, 0.0, 1.0)

    def run(self, conservative: bool, orthogonal: bool) -> None:
        paper = self.paper
        population, values = self.orthogonal_start() if orthogonal else self.uniform_start()
        archive = population[:0]
        while self.progress < 1:
            survivors = values.argsort()[: round(self.size + (FINAL_SIZE - self.size) * self.progress)]
            population, values, size = population[survivors], values[survivors], len(survivors)
            archive = archive[self.rng.permutation(len(archive))[: round(self.archive_rate * size)]]

            factors, pulls, rates = self.draw(size)
            trials = self.breed(population, archive, factors, pulls, rates)
            trial_values = self.evaluate(trials)

            improved = trial_values < values
            if improved.any():
                self.learn(improved, factors[improved], rates[improved], (values - trial_values)[improved])
            accepted = trial_values <= values
            if conservative and self.progress < paper.greedy_from:
                rivals = np.concatenate([values, trial_values])
                accepted &= beats_sample(
                    trial_values, rivals, size, paper.sample_share, paper.beaten_share, self.rng
                )
            archive = np.concatenate([archive, population[accepted & improved]])
            population[accepted], values[accepted] = trials[accepted], trial_values[accepted]


class Jso(Host):
    """Early on, F is capped, CR has a floor and the pull towards pbest is weak."""

    archive_rate = 1.0

    def __init__(self, objective: Objective, seed: int) -> None:
        super().__init__(objective, seed)
        self.memory = Memory.filled(5, 0.3, 0.8)
        self.memory.scale_factors[-1] = self.memory.crossover_rates[-1] = 0.9

    def initial_size(self) -> int:
        return round(25 * math.log(self.dimension) * math.sqrt(self.dimension))

    def best_share(self) -> float:
        return 0.25 - 0.125 * self.progress

    def draw(self, count: int) -> tuple[Floats, Floats, Floats]:
        progress = self.progress
        factors, rates = self.memory.draw(count, self.rng)
        factors = np.minimum(factors, 0.7 if progress < 0.6 else 1.0)
        rates = np.maximum(rates, 0.7 if progress < 0.25 else 0.6 if progress < 0.5 else 0.0)
        return factors, factors * (0.7 if progress < 0.2 else 0.8 if progress < 0.4 else 1.2), rates

    def learn(self, improved: Bools, scale_factors: Floats, crossover_rates: Floats, gains: Floats) -> None:
        """A cell moves halfway to the new means. The last cell never changes."""
        memory, cell = self.memory, self.memory.next_cell
        for means, successes in (
            (memory.scale_factors, scale_factors),
            (memory.crossover_rates, crossover_rates),
        ):
            means[cell] = (means[cell] + lehmer_mean(successes, gains)) / 2
        memory.next_cell = (cell + 1) % (len(memory.scale_factors) - 1)


class LshadeSin(Host):
    """For half the budget, F follows one of two sine waves: one fades, one grows and adapts its frequency."""

    archive_rate = 1.4

    def __init__(self, objective: Objective, seed: int) -> None:
        super().__init__(objective, seed)
        self.memory = Memory.filled(5, 0.5, 0.5)
        self.mean_frequencies = np.full(5, 0.5)
        self.frequencies = np.empty(0)
        self.generation = 0
        # The integral of 1 / size over a budget in which the size falls linearly.
        self.generations = objective.budget * math.log(self.size / FINAL_SIZE) / (self.size - FINAL_SIZE)

    def initial_size(self) -> int:
        return 18 * self.dimension

    def best_share(self) -> float:
        return 0.11

    def draw(self, count: int) -> tuple[Floats, Floats, Floats]:
        self.generation += 1
        factors, rates = self.memory.draw(count, self.rng)
        self.frequencies = positive_cauchy(
            self.rng.choice(self.mean_frequencies, count), self.rng.random(count)
        )
        if self.progress <= 0.5:
            elapsed = self.generation / self.generations
            # Its published frequency of 0.5 puts every generation on a zero of this wave.
            fading = math.sin(math.pi * self.generation + math.pi) * (1 - elapsed)
            growing = np.sin(2 * math.pi * self.frequencies * self.generation) * elapsed
            factors = 0.5 * (np.where(self.rng.random(count) < 0.5, fading, growing) + 1)
        return factors, factors, rates

    def learn(self, improved: Bools, scale_factors: Floats, crossover_rates: Floats, gains: Floats) -> None:
        self.mean_frequencies[self.memory.next_cell] = lehmer_mean(self.frequencies[improved], gains)
        self.memory.remember(scale_factors, crossover_rates, gains)


def _solve(host: type[Host], conservative: bool, orthogonal: bool, objective: Objective, seed: int) -> None:
    host(objective, seed).run(conservative, orthogonal)


def _family(name: str, host: type[Host]) -> tuple[Optimizer, ...]:
    grafts = {"plain": (False, False), "conservative": (True, False), "orthogonal": (False, True)}
    return tuple(
        Optimizer(f"{name}-{graft}", partial(_solve, host, *switches), ours=True)
        for graft, switches in grafts.items()
    )


JSO = _family("jSO", Jso)
LSHADE_SIN = _family("LSHADE-Sin", LshadeSin)
