"""The settings that users may override, and the paper's variants as settings."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import wraps
from operator import attrgetter
from typing import Any, TypeVar

from ..plain import stored_as
from .checks import one_of, real_number, whole_number

RENAMED = {"screen": "bayes", "step": "trust_region", "shape": "cma", "axis_moves": "coordinate_search"}
"""Earlier names of settings, which still work."""

_Class = TypeVar("_Class", bound=type)


def renamed(chosen: dict[str, Any]) -> dict[str, Any]:
    """Give settings under their present names. An earlier name wins, as `dataclasses.replace` needs."""
    earlier = {RENAMED[name]: value for name, value in chosen.items() if name in RENAMED}
    return {name: value for name, value in chosen.items() if name not in RENAMED} | earlier


def _with_earlier_names(cls: _Class) -> _Class:
    """Let the earlier names be given and read."""
    initialize = vars(cls)["__init__"]

    @wraps(initialize)
    def __init__(self: Any, **chosen: Any) -> None:
        checked = {name: _checked(name, chosen[name]) for name in RENAMED if chosen.get(name) is not None}
        initialize(self, **renamed(chosen | checked))

    aliases = {earlier: property(attrgetter(name)) for earlier, name in RENAMED.items()}
    for name, attribute in {"__init__": __init__, **aliases}.items():
        setattr(cls, name, attribute)
    return cls


@stored_as("olshade_plugins")
@_with_earlier_names
@dataclass(frozen=True, kw_only=True)
class Settings:
    """Overrides of a preset. A field left at None takes the preset's value.

    >>> Settings(population_size=40, model=False).population_size
    40

    Args:
        population_size: Members at the start of a run, at least 4.
        population_per_variable: The same, as a multiple of the number of variables.
        final_population_size: Members at the end of a run, at least 4.
        archive_rate: The capacity of the archive of replaced parents, as a multiple of the population.
        memory_size: Cells in the memory of F and CR.
        initial_scale_factor: The F that the memory starts with.
        initial_crossover_rate: The CR that the memory starts with.
        memory_weights: Weigh successes by their "rank" or by their "gain".
        best1_share: The top share of the population that best1 comes from.
        best2_share: The top share of the population that best2 comes from.
        mutations: Which of the mutations 1 to 4 to use.
        centre_pull: Whether mutation 4 pulls towards the centre of the box, as published.
        relative_gains: Whether the mutations' probabilities follow gains relative to the parent's value, as
            published. Otherwise they follow ranks, and no offset of the values changes them.
        binomial_share: The probability of binomial crossover. Other trials use exponential crossover.
        crossover: "text", as in the paper's equations, or "release", as in its authors' code: a generation
            has one kind of crossover, which does not wrap round, and better parents get the lower CRs.
        start: The first points: "orthogonal", "chained", "uniform", "opposition" or "chaotic".
        array_levels: The levels of the orthogonal array. 0 takes a randomised array of one population.
        init_share: The share of the budget for the start and its neighbourhood search.
        neighbourhood_size: Rows in each neighbourhood, at least 4.
        neighbourhood_scale_factor: The F that the neighbourhood search's memory starts with.
        greedy_from: The share of a run after which selection is greedy. 0 is never conservative.
        sample_share: The size of conservative selection's sample, as a share of the population.
        beaten_share: The share of that sample that a trial must beat.
        restarts: Whether a new run starts when the population collapses or stalls.
        avoid_repeats: Whether to move a candidate that has been proposed or told before.
        relax_constraints: Whether to use the ε-constrained comparison, which tolerates small violations
            early in a run.
        model: Whether to use models at all. False switches off `bayes`, `trust_region`, `cma`, `repair`,
            `quasi_newton`, and a fit's Gauss-Newton steps.
        bayes: Whether a surrogate model chooses points: by Bayesian optimization early in a study, and
            by surrogate infill on a front. `screen` is the same.
        trust_region: Whether to take trust-region steps on a local quadratic model. `step` is the same.
        cma: Whether to run CMA-ES. `shape` is the same.
        coordinate_search: Whether to try changing one variable of a good point. `axis_moves` is the same.
        deep_run: Whether most of a very long study is left to one large population. It needs `restarts`.
        repair: Whether trials that models of the constraints take for infeasible are moved to the boundary.
        noisy: Whether evaluating a point twice gives different values. The answer is then the point
            believed best, with an estimate of its value. A long study also evaluates points again.
        quasi_newton: Whether to run BFGS on finite differences. By default it is off where `bayes`,
            `trust_region`, `cma` and `coordinate_search` all are.

    Raises:
        TypeError: A field has the wrong type.
        ValueError: A field is out of range, or both population sizes are given.
    """

    population_size: int | None = None
    population_per_variable: float | None = None
    final_population_size: int | None = None
    archive_rate: float | None = None
    memory_size: int | None = None
    initial_scale_factor: float | None = None
    initial_crossover_rate: float | None = None
    memory_weights: str | None = None
    best1_share: float | None = None
    best2_share: float | None = None
    mutations: tuple[int, ...] | None = None
    centre_pull: bool | None = None
    relative_gains: bool | None = None
    binomial_share: float | None = None
    crossover: str | None = None
    start: str | None = None
    array_levels: int | None = None
    init_share: float | None = None
    neighbourhood_size: int | None = None
    neighbourhood_scale_factor: float | None = None
    greedy_from: float | None = None
    sample_share: float | None = None
    beaten_share: float | None = None
    restarts: bool | None = None
    avoid_repeats: bool | None = None
    relax_constraints: bool | None = None
    model: bool | None = None
    bayes: bool | None = None
    trust_region: bool | None = None
    cma: bool | None = None
    coordinate_search: bool | None = None
    deep_run: bool | None = None
    repair: bool | None = None
    noisy: bool | None = None
    quasi_newton: bool | None = None

    def __post_init__(self) -> None:
        for name, value in given(self).items():
            object.__setattr__(self, name, _checked(name, value))
        if self.population_size is not None and self.population_per_variable is not None:
            raise ValueError("Settings has both population_size and population_per_variable: give one.")

    def __repr__(self) -> str:
        return f"Settings({', '.join(f'{name}={value!r}' for name, value in given(self).items())})"

    def __reduce__(self) -> tuple[Any, ...]:
        # Fields added by a later release then take their defaults.
        return type(self), (), given(self)

    def __setstate__(self, chosen: dict[str, Any]) -> None:
        vars(self).update(renamed(chosen))

    @classmethod
    def variant(cls, name: str) -> "Settings":
        """Give the settings that turn `preset="paper"` into one of the paper's variants.

        Args:
            name: "OLSHADE-CS", "L-SHADE", "mLSHADE", "OLSHADE", "LSHADE-CS", "mutation-1" to
                "mutation-4", "uniform-start", "opposition-start" or "chaotic-start".

        Raises:
            ValueError: The name is none of these.
        """
        one_of("The variant", name, tuple(_VARIANTS))
        return cls(**_VARIANTS[name])


def given(settings: Settings) -> dict[str, Any]:
    """List the fields that override the preset."""
    values = {field.name: getattr(settings, field.name) for field in fields(settings)}
    return {name: value for name, value in values.items() if value is not None}


_WHOLE = {
    "population_size": (4, math.inf),
    "final_population_size": (4, math.inf),
    "memory_size": (1, 1_000_000),
    "array_levels": (0, 100_000),
    "neighbourhood_size": (4, 100),
}
_REAL = {
    "population_per_variable": (0.01, math.inf),
    "archive_rate": (0, 10),
    "initial_scale_factor": (0.01, 1),
    "neighbourhood_scale_factor": (0.01, 1),
    "initial_crossover_rate": (0, 1),
    "best1_share": (0, 1),
    "best2_share": (0, 1),
    "binomial_share": (0, 1),
    "init_share": (0, 1),
    "greedy_from": (0, 1),
    "sample_share": (0.001, 1),
    "beaten_share": (0, 0.99),
}
_OPTIONS = {
    "memory_weights": ("rank", "gain"),
    "crossover": ("text", "release"),
    "start": ("orthogonal", "chained", "uniform", "opposition", "chaotic"),
}


def _checked(name: str, value: Any) -> Any:
    label = f"Settings.{name}"
    if name == "array_levels" and value == 1:
        raise ValueError(f"{label} is 1: it must be 0, or at least 2.")
    if name in _WHOLE:
        return whole_number(label, value, *_WHOLE[name])
    if name in _REAL:
        return real_number(label, value, *_REAL[name])
    if name in _OPTIONS:
        one_of(label, value, _OPTIONS[name])
        return value
    if name == "mutations":
        if not isinstance(value, Iterable) or not (chosen := list(value)):
            raise ValueError(f"{label} is {value!r}: it must list some of 1, 2, 3 and 4.")
        return tuple(sorted({whole_number(f"An entry of {label}", number, 1, 4) for number in chosen}))
    if not isinstance(value, bool):
        raise TypeError(f"{label} is {value!r}: it must be True or False.")
    return value


# L-SHADE (Tanabe and Fukunaga, 2014) differs from OLSHADE-CS in three groups of settings.
_PLAIN_START: dict[str, Any] = {"start": "uniform", "init_share": 0.0, "population_per_variable": 18}
_PLAIN_SELECTION: dict[str, Any] = {"greedy_from": 0.0}
_PLAIN_BREEDING: dict[str, Any] = {
    "mutations": (1,),
    "best1_share": 0.11,
    "binomial_share": 1.0,
    "crossover": "text",
    "memory_weights": "gain",
    "memory_size": 6,
    "initial_scale_factor": 0.5,
    "initial_crossover_rate": 0.5,
}
_VARIANTS: dict[str, dict[str, Any]] = {
    "OLSHADE-CS": {},
    "L-SHADE": _PLAIN_START | _PLAIN_SELECTION | _PLAIN_BREEDING,
    "mLSHADE": _PLAIN_START | _PLAIN_SELECTION,
    "OLSHADE": _PLAIN_SELECTION | _PLAIN_BREEDING,
    "LSHADE-CS": _PLAIN_START | _PLAIN_BREEDING,
    **{f"mutation-{number}": {"mutations": (number,)} for number in (1, 2, 3, 4)},
    **{f"{start}-start": {"start": start, "init_share": 0.0} for start in _OPTIONS["start"][2:]},
}
