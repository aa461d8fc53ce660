"""What a search has found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.options.checks import real_number
from ..core.plain import from_plain, stored_as, to_plain
from ..core.types import Floats
from .fit_summary import fit_summary
from .importances import importances
from .summary import summary
from .survey import Survey

Table = dict[str, NDArray[Any]]


class _Report:
    """What the results of all calls share. The table is built when it is first read, as few callbacks do."""

    _table: Table | Callable[[], Table]
    _survey: Survey | Callable[[], Survey] | None

    @property
    def evaluations(self) -> Table:
        """Every evaluation in the order of its result, as columns by name that `pandas.DataFrame` takes."""
        if callable(self._table):
            vars(self)["_table"] = self._table()
        table: Table = vars(self)["_table"]
        return table

    @property
    def importances(self) -> Any:
        """Each variable's share in how the value varies: an array, or a dictionary if they have names.

        The shares add up to 1. They come from a Gaussian process, which is fitted when they are first read.
        They are None unless it explains at least half of the variance of results that it has not seen.
        """
        survey, shares = self._surveyed(), self._shares
        if survey is None or shares is None:
            return None
        return dict(zip(survey.headings, shares.tolist(), strict=True)) if survey.is_named else shares.copy()

    def summary(self) -> str:
        """Give a short plain text: the answer, other good points, the importances, and what went wrong."""
        return summary(self)

    @cached_property
    def _shares(self) -> Floats | None:
        if (survey := self._surveyed()) is None:
            return None
        values = np.column_stack([self.evaluations[heading] for heading in survey.values])
        return importances(survey, values, np.flatnonzero(survey.inside & np.isfinite(values).all(axis=1)))

    def _surveyed(self) -> Survey | None:
        if callable(self._survey):
            vars(self)["_survey"] = self._survey()
        survey: Survey | None = vars(self)["_survey"]
        return survey

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_table": self.evaluations, "_survey": to_plain(self._surveyed())}

    def __setstate__(self, data: dict[str, Any]) -> None:
        none = np.empty((*np.shape(data["fun"])[:1], 0))  # Formats 1 and 2 lack these.
        survey = {"_survey": from_plain(Survey | None, data.get("_survey"))}  # Format 3 lacks it too.
        vars(self).update({"constraints": none, "equalities": none, "_table": {}} | data | survey)


@stored_as("olshade_plugins")
@dataclass(frozen=True, eq=False)
class Result(_Report):
    """The best point so far. `minimize` and `OLSHADE.best` make these.

    Attributes:
        x: The point: an array of floats, or of Python objects if the space has categories. If the variables
            have names, it is a dictionary.
        fun: Its value. It is NaN or infinite only if every evaluation failed.
        violation: The sum of its positive constraint values, and of how far its equalities are past
            their tolerance: 0 if it is feasible.
        nfev: How many results have been told, apart from those of `evaluated`.
        phase: Differential evolution's present phase: "init", "conservative" or "greedy".
        message: Why the search stopped, or that it has not; and whether evaluations failed, or none was
            feasible.
        standard_error: Of `fun`, with `Settings(noisy=True)`: `x` is then the point believed best, and `fun`
            a model's estimate, or in a long search the mean of fresh evaluations there. It is NaN while too
            little is known, and 0 without noise.
        constraints: The value of each constraint at `x`. One that is near 0 binds.
        equalities: The signed value of each equality at `x`.
        failures: How many of the `nfev` evaluations failed.
        evaluations: A table of all evaluations, as columns by name.
        importances: Each variable's share in how the value varies, in the form of `x`, or None if no model
            predicts the results well. `summary()` gives them in a short text, with the rest.
    """

    x: Any
    fun: float
    violation: float
    nfev: int
    phase: str
    message: str
    _history: Floats = field(repr=False)
    standard_error: float = 0.0
    constraints: Floats = field(default_factory=lambda: np.empty(0))
    equalities: Floats = field(default_factory=lambda: np.empty(0))
    failures: int = 0
    _table: Table | Callable[[], Table] = field(default_factory=dict, repr=False)
    _survey: Survey | Callable[[], Survey] | None = field(default=None, repr=False)

    @property
    def success(self) -> bool:
        """Whether the point is feasible and its value finite."""
        return self.violation == 0.0 and abs(self.fun) < float("inf")


@stored_as("olshade_plugins")
@dataclass(frozen=True, eq=False, kw_only=True)
class FitResult(Result):
    """The best fit so far. `least_squares` makes these, and `OLSHADE.best` once residuals are told.

    Its `x`, `violation`, `nfev`, `phase`, `standard_error`, `constraints`, `equalities`, `failures`,
    `evaluations` and `importances` are as in a `Result`.

    Attributes:
        fun: The sum of squares, or of the robust losses.
        message: Why the search ended, and why any standard error is missing.
        residuals: Those at `x`, as a flat array. They are NaN if they are not known. A complex one is two
            entries, so `residuals.view(complex)` gives them back.
        covariance: Of the variables, in their order and units, scaled by the residuals' variance as in
            SciPy's `curve_fit` unless `absolute_sigma` is set. It is NaN for a variable that is discrete,
            fixed or at a bound, and the others' is with those held. It is all NaN if it was not measured.
        x_errors: The standard errors: an array, or a dictionary if the variables have names. One is
            infinite if the data do not determine its variable.
        at_bound: Whether each variable lies at a bound, in the same form.
        undetermined: Whether the data leave each variable undetermined, likewise.
    """

    residuals: Floats = field(repr=False)
    covariance: Floats = field(repr=False)
    x_errors: Any
    at_bound: Any = field(repr=False)
    undetermined: Any = field(repr=False)
    # The defaults serve pickles of format 3.
    _freedom: int | None = field(default=None, repr=False)
    _absolute_sigma: bool = field(default=False, repr=False)
    _loss: str = field(default="linear", repr=False)
    _resolved: bool = field(default=True, repr=False)

    @property
    def success(self) -> bool:
        """Whether the point is feasible, its value finite, and its bounds narrow enough to resolve it."""
        return super().success and self._resolved

    @property
    def correlation(self) -> Floats:
        """The covariance as coefficients from -1 to 1. It is NaN for a variable without a finite error."""
        errors = np.sqrt(self.covariance.diagonal())
        with np.errstate(all="ignore"):
            return np.clip(self.covariance / errors / errors[:, None], -1.0, 1.0)

    def intervals(self, level: float = 0.95) -> Any:
        """Give each variable's confidence interval, from its standard error. It may reach past a bound.

        They rest on Student's t distribution, or with `absolute_sigma` on the normal distribution.

        Args:
            level: The probability that an interval holds the true value.

        Returns:
            A row of (low, high) for each variable, or a dictionary of such pairs if they have names. They
            are NaN where the standard error is.

        Raises:
            TypeError, ValueError: `level` is no number between 0 and 1.
        """
        from scipy.special import ndtri, stdtrit

        if not 0.0 < (level := real_number("level", level)) < 1.0:
            raise ValueError(f"level is {level!r}: it must lie between 0 and 1, as 0.95 does.")
        tail = (1.0 - level) / 2
        factor = -(ndtri(tail) if self._absolute_sigma else stdtrit(max(1, self._degrees_of_freedom), tail))
        named, errors = isinstance(self.x, dict), np.sqrt(self.covariance.diagonal()).tolist()
        pairs = [
            (np.nan, np.nan) if np.isnan(error) else (float(x - factor * error), float(x + factor * error))
            for x, error in zip(self.x.values() if named else self.x, errors, strict=True)
        ]
        return dict(zip(self.x, pairs, strict=True)) if named else np.array(pairs)

    def summary(self) -> str:
        """Give a plain text: the parameters with their errors and intervals, and how good the fit is."""
        return fit_summary(self)

    @property
    def _degrees_of_freedom(self) -> int:
        fitted = int(np.isfinite(self.covariance.diagonal()).sum())
        return len(self.residuals) - fitted if self._freedom is None else self._freedom


@stored_as("olshade_plugins")
@dataclass(frozen=True, eq=False)
class ParetoResult(_Report):
    """The feasible points that no other dominates. `pareto_search` and `OLSHADE.front` make these.

    Beyond 1,000 points the most crowded are dropped, but never an objective's best. Its `nfev`, `phase`,
    `message`, `failures`, `evaluations`, `importances` and `summary()` are as in a `Result`.

    Attributes:
        x: An (n, D) array, or a list of dictionaries if the variables have names. The best in the first
            objective comes first. It is empty until a point is feasible.
        fun: Their values, an (n, M) array. With `Settings(noisy=True)` they are a model's estimates.
        constraints: The constraints' values, in a row for each point.
        equalities: The equalities' signed values, likewise.
    """

    x: Any
    fun: Floats
    nfev: int
    phase: str
    message: str
    _history: Floats = field(repr=False)
    constraints: Floats = field(default_factory=lambda: np.empty((0, 0)), repr=False)
    equalities: Floats = field(default_factory=lambda: np.empty((0, 0)), repr=False)
    failures: int = 0
    _table: Table | Callable[[], Table] = field(default_factory=dict, repr=False)
    _survey: Survey | Callable[[], Survey] | None = field(default=None, repr=False)

    @property
    def success(self) -> bool:
        """Whether the front has a point."""
        return len(self.fun) > 0
