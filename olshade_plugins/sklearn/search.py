"""The search estimator."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from joblib import effective_n_jobs
from sklearn.model_selection import RandomizedSearchCV
from sklearn.model_selection._search import BaseSearchCV
from sklearn.utils._param_validation import Interval

from .candidates import Candidates
from .distributions import ParameterSpace
from .evaluation import Evaluations

_LEAST_BUSY = 0.8  # The share of the workers that a batch should keep busy.
_LEAST_BATCHES = 5  # With fewer, there would be too little to learn from.


class OLSHADESearchCV(BaseSearchCV):
    """A replacement for `RandomizedSearchCV` that chooses each candidate by the scores so far.

    It has the same arguments, methods and fitted attributes. No candidate is tried twice, so a small space
    may end the search early, with a warning. `n_jobs`, `refit`, `cv`, `verbose`, `pre_dispatch`,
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
        self.param_distributions = param_distributions
        self.n_iter = n_iter
        self.random_state = random_state
        self.batch_size = batch_size
        super().__init__(
            estimator=estimator,
            scoring=scoring,
            n_jobs=n_jobs,
            refit=refit,
            cv=cv,
            verbose=verbose,
            pre_dispatch=pre_dispatch,
            error_score=error_score,
            return_train_score=return_train_score,
        )

    def _run_search(self, evaluate_candidates: Callable[..., Any], *, callback_ctx: Any = None) -> None:
        given = self.random_state
        rng = given if isinstance(given, np.random.RandomState) else np.random.RandomState(given)
        space = ParameterSpace(self.param_distributions, rng)
        candidates = Candidates(space, int(self.n_iter), int(rng.randint(2**31 - 1)))
        done = Evaluations(evaluate_candidates, self.cv, self.error_score)
        workers = effective_n_jobs(self.n_jobs)
        with self._task(callback_ctx, "search", None) as search:
            while left := self.n_iter - len(done.parameters):
                size = self.batch_size or _batch_size(workers, done.n_splits, self.n_iter)
                if not (batch := candidates.ask(min(size, left))):
                    tried = f"The space has only {len(done.parameters)} candidates, and n_iter={self.n_iter}."
                    warnings.warn(f"{tried} All of them were tried.", UserWarning, stacklevel=2)
                    break
                with self._task(search, "batch", len(batch)) as task:
                    options = {} if task is None else {"callback_ctx": task}
                    candidates.tell(done.evaluate(batch, self.refit, **options))
        table = super()._format_results(done.parameters, done.n_splits, done.all_fits())
        done.results.clear()
        done.results.update(table)

    def _format_results(
        self, candidate_params: Any, n_splits: int, out: Any, more_results: Any = None
    ) -> dict[str, Any]:
        """Hand each batch's fits to `Evaluations` as they are. The table is made once, at the end."""
        return {"fits": out, "n_splits": n_splits}

    @contextmanager
    def _task(self, parent: Any, name: str, candidates: int | None) -> Iterator[Any]:
        """Tell scikit-learn's callbacks, in the versions that have them, of the search or of one batch."""
        if parent is None:
            yield None
            return
        fits = None if candidates is None else candidates * self.n_splits_
        task = parent.subcontext(task_name=name, max_subtasks=fits, sequential_subtasks=fits is None)
        task.call_on_fit_task_begin(estimator=self)
        yield task
        task.call_on_fit_task_end(estimator=self)


def _batch_size(workers: int, splits: int, n_iter: int) -> int:
    largest = math.ceil(n_iter / _LEAST_BATCHES)
    for size in range(1, largest):
        fits = size * splits
        if fits >= _LEAST_BUSY * workers * math.ceil(fits / workers):
            return size
    return largest
