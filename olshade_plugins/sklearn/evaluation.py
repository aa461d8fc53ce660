"""Cross-validating batch after batch, with the results that one large batch would have had.

scikit-learn's `evaluate_candidates` splits the data anew in each call, and raises if all of a call's fits
fail. A search that calls it many times must undo both.
"""

import re
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from sklearn.exceptions import FitFailedWarning

_ALL_FAILED = re.compile(r"\s*All the (\d+) fits failed\.")


class _Failure(NamedTuple):
    """A candidate of a batch in which every fit failed."""

    error: ValueError
    fit_time: float


class Evaluations:
    """Every candidate so far, with scikit-learn's record of each of its fits."""

    def __init__(self, evaluate_candidates: Callable[..., Any], cv: Any, error_score: Any) -> None:
        self._evaluate, self._error_score = evaluate_candidates, error_score
        self._cv = _SameSplits(cv) if hasattr(cv, "split") else None  # A number or a list never changes.
        self._fits: list[list[dict[str, Any]] | _Failure] = []
        self.parameters: list[dict[str, Any]] = []
        self.n_splits = 1
        self.results: dict[str, Any] = {}
        """The dict that `fit` will take for `cv_results_`."""

    def evaluate(self, batch: list[dict[str, Any]], metric: Any, **options: Any) -> list[float]:
        """Give each candidate's mean score in `metric`, or in the first, and NaN if a fit failed."""
        started = time.perf_counter()
        try:
            self.results = self._evaluate(batch, cv=self._cv, **options)
        except ValueError as error:
            if self._error_score == "raise" or not (failed := _ALL_FAILED.match(str(error))):
                raise
            self.n_splits = int(failed[1]) // len(batch)
            self._fits += [_Failure(error, (time.perf_counter() - started) / int(failed[1]))] * len(batch)
        else:
            self.n_splits = splits = self.results["n_splits"]
            fits = self.results["fits"][-len(batch) * splits :]
            self._fits += [fits[first : first + splits] for first in range(0, len(fits), splits)]
        self.parameters += batch
        return [_mean_score(fits, metric) for fits in self._fits[-len(batch) :]]

    def all_fits(self) -> list[dict[str, Any]]:
        """Give the record of every fit, and warn of the failures that scikit-learn has not warned of."""
        failures = [fits for fits in self._fits if isinstance(fits, _Failure)]
        if failures:
            count, total = len(failures) * self.n_splits, len(self._fits) * self.n_splits
            causes = (str(failure.error).split("\n\n", 1)[-1] for failure in failures)
            advice = "Set error_score='raise' to debug them.\n\n" + "\n".join(dict.fromkeys(causes))
            if count == total:
                raise ValueError(
                    f"\nAll the {total} fits failed. The model is likely misconfigured. {advice}"
                )
            scored = f"{count} fits failed out of a total of {total}. Their score is {self._error_score}."
            warnings.warn(f"\n{scored} {advice}", FitFailedWarning, stacklevel=2)
        return [
            fit
            for fits in self._fits
            for fit in ([self._failed_fit(fits)] * self.n_splits if isinstance(fits, _Failure) else fits)
        ]

    def _failed_fit(self, failure: _Failure) -> dict[str, Any]:
        model = self.results["fits"][0]
        names = model["test_scores"]
        scores = dict.fromkeys(names, self._error_score) if isinstance(names, dict) else self._error_score
        failed = {"fit_error": str(failure.error), "fit_time": failure.fit_time, "score_time": 0.0}
        return model | failed | {key: scores for key in ("test_scores", "train_scores") if key in model}


class _SameSplits:
    """Keeps a splitter's first splits, since one that shuffles without a seed gives others each time."""

    def __init__(self, cv: Any) -> None:
        self._cv = cv
        self._splits: list[Any] | None = None

    def split(self, *data: Any, **metadata: Any) -> list[Any]:
        if self._splits is None:
            self._splits = list(self._cv.split(*data, **metadata))
        return self._splits


def _mean_score(fits: list[dict[str, Any]] | _Failure, metric: Any) -> float:
    """An `error_score` is no measurement: 0 would beat every negative error."""
    if isinstance(fits, _Failure) or any(fit["fit_error"] for fit in fits):
        return np.nan
    scores = [fit["test_scores"] for fit in fits]
    if isinstance(scores[0], dict):
        name = metric if isinstance(metric, str) and metric in scores[0] else next(iter(scores[0]))
        scores = [one[name] for one in scores]
    return sum(map(float, scores)) / len(scores)
