"""Running the fits of one `evaluate_candidates` call batch by batch, each chosen by the scores before it.

scikit-learn takes each call for a whole search: it splits the data anew, prints the search's size, numbers
the candidates from 1, and raises if all the call's fits fail. So there is one call, with empty dicts for
candidates, and each is filled in just before its fits.
"""

import math
from collections.abc import Callable, Iterable
from itertools import chain, islice
from typing import Any

import sklearn

from .candidates import Candidates

_LEAST_BUSY = 0.8  # The share of the workers that a batch should keep busy.
_LEAST_BATCHES = 5  # With fewer, there would be too little to learn from.

_Task = tuple[Callable[..., Any], tuple[Any, ...], dict[str, Any]]  # What joblib's `delayed` gives.


class _ErrorScore(float):
    """An `error_score` that can be told from a measurement, also when it comes back from a worker."""


def evaluate_in_batches(
    evaluate_candidates: Callable[..., Any],
    candidates: Candidates,
    *,
    metric: Any,
    workers: int,
    batch_size: int | None,
    **options: Any,
) -> None:
    """Cross-validate all candidates. They follow `metric`, or else the first. `options` are passed on."""
    variable = _variable_of(evaluate_candidates, "parallel")
    parallel = variable.cell_contents

    def run(tasks: Iterable[_Task]) -> list[dict[str, Any]]:
        """Stand in for joblib's `Parallel`. The tasks come by candidate, and within that by split."""
        fits: list[dict[str, Any]] = []
        if (first := next(tasks := iter(tasks), None)) is None:
            return fits
        tasks, splits = chain([first], tasks), first[2]["split_progress"][1]
        size = batch_size or _batch_size(workers, splits, candidates.count)
        while batch := candidates.ask(size):
            done = parallel(
                _filled(task, parameters) for parameters in batch for task in islice(tasks, splits)
            )
            candidates.tell(
                [_mean_score(done[at : at + splits], metric) for at in range(0, len(done), splits)]
            )
            fits += done
        return fits

    variable.cell_contents = run
    try:
        evaluate_candidates([{} for _ in range(candidates.count)], **options)
    finally:
        variable.cell_contents = parallel


def _variable_of(function: Any, name: str) -> Any:
    """Give the cell in which a nested function holds a variable of the function around it."""
    try:
        return function.__closure__[function.__code__.co_freevars.index(name)]
    except (AttributeError, ValueError) as error:
        raise RuntimeError(
            f"OLSHADESearchCV cannot run its fits through scikit-learn {sklearn.__version__}. "
            "Upgrade olshade-plugins, or install scikit-learn 1.9."
        ) from error


def _filled(task: _Task, parameters: dict[str, Any]) -> _Task:
    arguments = task[2]
    if not arguments["parameters"]:  # A candidate's splits share the dict, which `cv_results_` will list.
        arguments["parameters"].update(parameters)
    if arguments["error_score"] != "raise" and not math.isnan(arguments["error_score"]):
        arguments["error_score"] = _ErrorScore(arguments["error_score"])
    return task


def _mean_score(fits: list[dict[str, Any]], metric: Any) -> float:
    """Give NaN if a fit or its scoring failed. An `error_score` of 0 would beat every negative error."""
    total = 0.0
    for fit in fits:
        if isinstance(score := fit["test_scores"], dict):
            score = score[metric if isinstance(metric, str) and metric in score else next(iter(score))]
        total += math.nan if isinstance(score, _ErrorScore) else float(score)
    return total / len(fits)


def _batch_size(workers: int, splits: int, count: int) -> int:
    largest = math.ceil(count / _LEAST_BATCHES)
    for size in range(1, largest):
        fits = size * splits
        if fits >= _LEAST_BUSY * workers * math.ceil(fits / workers):
            return size
    return largest
