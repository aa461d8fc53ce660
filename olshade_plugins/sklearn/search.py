"""The search estimator."""

import warnings
from collections.abc import Callable
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from joblib import effective_n_jobs
from sklearn.model_selection import RandomizedSearchCV
from sklearn.utils._param_validation import Interval

from .candidates import Candidates
from .evaluation import evaluate_in_batches


class OLSHADESearchCV(RandomizedSearchCV):
    """A replacement for `RandomizedSearchCV` that chooses each candidate by the scores so far.

    It has the same arguments, methods and fitted attributes. No candidate is tried twice, so a small space
    may give fewer than `n_iter`, with a warning. `n_jobs`, `refit`, `cv`, `verbose`, `pre_dispatch`,
    `error_score` and `return_train_score` are as in scikit-learn.

    >>> from scipy.stats import loguniform
    >>> from sklearn.datasets import load_iris
    >>> from sklearn.svm import SVC
    >>> space = {"C": loguniform(1e-3, 1e3), "kernel": ["rbf", "poly"]}
    >>> search = OLSHADESearchCV(SVC(), space, n_iter=12, random_state=1).fit(*load_iris(return_X_y=True))
    >>> bool(search.best_score_ > 0.95)
    True

    Args:
        estimator: The estimator or pipeline to tune.
        param_distributions: A dict, or a list of dicts to choose among. It gives each parameter a list, a
            SciPy distribution, `Float`, `Integer` or `Categorical`.
        n_iter: How many candidates to try.
        scoring: As in scikit-learn. Of several metrics, the search follows the one that `refit` names, or
            else the first.
        batch_size: How many candidates are chosen at a time. By default, the fewest that keep the workers
            busy. Fix it to get the same candidates whatever `n_jobs` is.
        random_state: A seed or a `RandomState`, which makes the search repeatable.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **RandomizedSearchCV._parameter_constraints,
        "batch_size": [Interval(Integral, 1, None, closed="left"), None],
    }

    def __init__(
        self,
        estimator: Any,
        param_distributions: Any,
        *,
        n_iter: int = 10,
        scoring: Any = None,
        n_jobs: int | None = None,
        refit: Any = True,
        cv: Any = None,
        verbose: int = 0,
        pre_dispatch: int | str = "2*n_jobs",
        random_state: Any = None,
        error_score: float | str = np.nan,
        return_train_score: bool = False,
        batch_size: int | None = None,
    ) -> None:
        self.batch_size = batch_size
        super().__init__(
            estimator,
            param_distributions,
            n_iter=n_iter,
            scoring=scoring,
            n_jobs=n_jobs,
            refit=refit,
            cv=cv,
            verbose=verbose,
            pre_dispatch=pre_dispatch,
            random_state=random_state,
            error_score=error_score,
            return_train_score=return_train_score,
        )

    def _run_search(self, evaluate_candidates: Callable[..., Any], *, callback_ctx: Any = None) -> None:
        given = self.random_state
        rng = given if isinstance(given, np.random.RandomState) else np.random.RandomState(given)
        candidates = Candidates(self.param_distributions, int(self.n_iter), rng)
        if candidates.count < self.n_iter:
            size = f"The space has only {candidates.count} candidates, and n_iter={self.n_iter}."
            warnings.warn(f"{size} Each is tried once.", UserWarning, stacklevel=2)
        options = {
            "metric": self.refit,
            "workers": effective_n_jobs(self.n_jobs),
            "batch_size": self.batch_size,
        }
        if callback_ctx is None:  # Before scikit-learn 1.9.
            evaluate_in_batches(evaluate_candidates, candidates, **options)
            return
        fits = candidates.count * self.n_splits_
        task = callback_ctx.subcontext(task_name="search", max_subtasks=fits, sequential_subtasks=False)
        task.call_on_fit_task_begin(estimator=self)
        evaluate_in_batches(evaluate_candidates, candidates, callback_ctx=task, **options)
        task.call_on_fit_task_end(estimator=self)
