"""What to draw of a result or a host's object. Hosts are known by their modules, so none is imported."""

import importlib
from typing import Any

import numpy as np

from ..core.ordering import UNEVALUATED
from ..core.trace import COLUMNS
from ..core.types import Floats
from ..results.result import ParetoResult, Result

History = dict[str, Floats]
"""The trace's columns by name."""

_PACKAGE = __name__.partition(".")[0]


def history_of(source: Any) -> History:
    """Give a search's history."""
    searcher = _searcher(source)
    if isinstance(source, Result | ParetoResult):
        rows = source._history
    elif _is_study(source):
        rows = importlib.import_module(f"{_PACKAGE}.optuna.history").study_history(source)
    elif _PACKAGE in _packages(searcher) and hasattr(searcher, "_history"):
        rows = searcher._history()
    else:
        raise TypeError(
            f"A {type(searcher).__name__} cannot be plotted: give a Result, or an Optuna study, a Nevergrad "
            "optimizer or a pymoo result that OLSHADE-CS has searched."
        )
    if rows is None or not len(rows) or not rows[-1, 0]:
        raise ValueError("There is nothing to plot yet: the search has no result.")
    missing = max(0, COLUMNS.index("operator0") - rows.shape[1])  # From a `Result` of format 1.
    history = dict(zip(COLUMNS, np.pad(rows, ((0, 0), (0, missing))).T, strict=False))
    history["value"][(history["value"] == UNEVALUATED) & (history["violation"] > 0.0)] = np.nan
    return history


def has_front(source: Any) -> bool:
    """Whether a search has several objectives."""
    searcher = _searcher(source)
    if _is_study(source):
        return len(source.directions) > 1
    if "pymoo" in _packages(searcher):
        return getattr(getattr(searcher, "problem", None), "n_obj", 1) > 1
    if "nevergrad" in _packages(source):
        return getattr(source, "num_objectives", 1) > 1
    return isinstance(source, ParetoResult)


def front_of(source: Any) -> tuple[Floats, list[str] | None]:
    """Give a front's values in the user's own directions, and the objectives' names if they have any."""
    if not has_front(source):
        raise TypeError(
            f"This {type(source).__name__} has no front: give a ParetoResult, or an Optuna study, "
            "a Nevergrad optimizer or a pymoo result with several objectives."
        )
    names = None
    if isinstance(source, ParetoResult):
        rows = list(source.fun)
    elif _is_study(source):
        rows, names = [trial.values for trial in source.best_trials], source.metric_names
    elif "nevergrad" in _packages(source):
        rows = [candidate.losses for candidate in source.pareto_front()]
    else:
        rows = [] if source.opt is None else [each.F for each in source.opt if each.feas]
    if not (rows := [row for row in rows if np.isfinite(row).all()]):
        raise ValueError("There is nothing to plot yet: no result is feasible.")
    return np.array(rows, dtype=float), names


def _searcher(source: Any) -> Any:
    found = getattr(source, "algorithm", None) if "pymoo" in _packages(source) else None
    return source if found is None else found


def _is_study(source: Any) -> bool:
    return "optuna" in _packages(source) and hasattr(source, "sampler")


def _packages(thing: Any) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(thing).__mro__}
