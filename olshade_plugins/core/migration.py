"""Bringing a stored state of an earlier format up to the present one. Both are plain data."""

from typing import Any

import numpy as np

from .archive import Archive
from .batch import ABSENT
from .options.settings import renamed
from .ordering import FAILED, score, value_of, violation_of
from .plain import from_plain, to_plain
from .types import Floats, Score, Scores

Plain = dict[str, Any]

_SOURCES_OF_FORMAT_1 = ("population", "Gaussian", "trust region", "line search")
_FIRST_OPERATORS_OF_FORMAT_3 = np.array([18, 26, 24, 13, 11, 22, 14, 10, 28, 7, 16, 8, 20, 21, 0])


def upgrade(state: Plain, stored_format: int) -> Plain:
    """Give the state in the present format. A field that it lacks needs no step here, only a default."""
    for step in (_from_format_1, _from_format_2, _from_format_3)[stored_format - 1 :]:
        state = step(dict(state))
    return state


def _from_format_1(state: Plain) -> Plain:
    """Format 1 had a field for each solver, and kept only the sum of the violations."""
    kept = {"screen": "ranker"}, {"gaussian": "gaussian"}, {"region": "region"}, {"lines": "lines"}
    state["sources"] = {
        source: {new: state.pop(old) for new, old in fields.items()}
        for source, fields in zip(_SOURCES_OF_FORMAT_1, kept, strict=True)
    }
    if region := state["sources"]["trust region"]["region"]:
        state["sources"]["trust region"]["region"] = region | {"found": region["score"]}
    if screen := state["sources"]["population"]["screen"]:
        violations = np.where(screen["scores"] == FAILED, ABSENT, violation_of(screen["scores"]))
        state["sources"]["population"]["screen"] = screen | {"constraints": violations[:, None]}
    for key in ("config", "deep_config"):
        state[key] = state.get(key) and state[key] | dict.fromkeys(
            ("repair", "quasi_newton"), state[key]["step"]
        )
    return state


def _from_format_2(state: Plain) -> Plain:
    """Format 2 kept results in each solver, and had other names. Turns are given afresh, and runs go on."""
    sources = state.pop("sources")
    archive, best = _archive(state, sources), from_plain(Score, state["best_score"])
    state["archive"], state["solvers"] = to_plain(archive), _solvers(state, sources)
    known = archive.constraints[archive.scores == best][:1].ravel()
    state["incumbent"] = {"point": state["best_point"], "score": state["best_score"], "constraints": known}
    guess = state.get("guess")
    state["policy"] = {"settled": state["asked"], "guess": guess and _renamed(guess, told=None)}
    for key in ("config", "deep_config"):
        state[key] = state.get(key) and renamed(state[key])
    gone = "schedule", "yields", "polished", "guess", "survey", "samples", "nominee", "steady", "rugged"
    return _renamed(state, **dict.fromkeys(gone))


def _from_format_3(state: Plain) -> Plain:
    """Format 3 gave its solvers no versions, and named them in the archive by their places in the table."""
    archive = state["archive"]
    state["archive"] = archive | {"owners": _FIRST_OPERATORS_OF_FORMAT_3[archive["owners"]]}
    state["solvers"] = {name: {"version": 1, "state": kept} for name, kept in state["solvers"].items()}
    state["policy"] = {"version": 1, "state": state["policy"]}
    return state


def _solvers(state: Plain, sources: Plain) -> Plain:
    """Carry over each run. One on a weighted sum is not: the next sum starts from the archive."""
    solvers: Plain = {"scale probing": sources.get("start", {})}
    if old := sources.get("Gaussian", {}).get("gaussian"):
        names = {"spreads": "step_sizes", "spread_path": "step_path", "shape_path": "covariance_path"}
        solvers["CMA-ES"] = {
            "distribution": _renamed(old, epoch=None, **names),
            "epoch": old["epoch"],
            "restarts": old["epoch"],
            "course": sources["Gaussian"].get("course", {}),
            "estimate": state.get("nominee"),
        }
    if old := sources.get("trust region", {}).get("region"):
        names = {"standing": "centre_constraints", "prices": "penalties", "promised": "predicted_change"}
        gone = dict.fromkeys(("epoch", "points", "scores", "constraints"))
        region = _renamed(old, fenced="failures_separable", **names, **gone)
        solvers["trust region"] = {
            "region": region | {"stale": True},
            "epoch": old["epoch"],
            "converged": False,
        }
    if old := sources.get("quasi-Newton", {}).get("descent"):
        solvers["BFGS"] = {"descent": _renamed(old, stride="search", reach=None), "found": old["next_score"]}
    solvers["coordinate search"] = _renamed(sources.get("line search", {}), corner_turn="test_turn")
    solvers["Bayesian optimization"] = {"started": sources["population"].get("started", False)}
    solvers["resampling"] = _renamed(
        sources.get("repeats", {}), lucky_points=None, lucky_scores=None, recent=None
    )
    if old := solvers["resampling"].get("race"):  # It kept no constraint's value, so their sum stands alone.
        constraints = np.empty((len(old["scores"]), 0))
        solvers["resampling"]["race"] = _renamed(old, holder="incumbent") | {"constraints": constraints}
        solvers["resampling"]["epoch"] = 1
    return solvers


def _archive(state: Plain, sources: Plain) -> Archive:
    """Gather the results of every store, each once, from the store that knew the most of it."""
    if samples := state.get("samples"):
        scores = score(samples["values"][:, 0], samples["violations"])
        stores = [samples | {"scores": scores}]
    else:
        repeats, dimension = sources.get("repeats", {}), len(state["best_point"])
        recent = repeats.get("recent", np.empty(0)).reshape(-1, dimension + 1)[::-1]
        stores = [
            sources["population"].get("screen"),
            sources.get("trust region", {}).get("region"),
            {"points": repeats.get("lucky_points"), "scores": repeats.get("lucky_scores", ())},
            None if state.get("constrained") else {"points": recent[:, :-1], "scores": score(recent[:, -1])},
            state["run"]["population"],
            {
                "points": state["best_point"][None],
                "scores": np.array([from_plain(Score, state["best_score"])]),
            },
        ]
    archive = Archive()
    for store in stores:
        if state["told"] and store and len(store["scores"]):
            rows = _rows(store, store["points"], store["scores"])
            archive = archive.extended(rows.take(~np.isin(rows.scores, archive.scores)))
    archive.numbers = np.arange(state["told"] - len(archive), state["told"])
    return archive


def _rows(store: Plain, points: Floats, scores: Scores) -> Archive:
    count, unused, values = len(scores), np.isnan(points), store.get("values")
    return Archive(
        numbers=np.zeros(count, np.int64),
        owners=np.zeros(count, np.intp),
        points=np.where(unused, 0.5, points),
        unused=unused,
        values=value_of(scores)[:, None] if values is None else values,
        scores=scores,
        constraints=store.get("constraints", np.empty((count, 0))),
        cut_short=store.get("cut_short", np.zeros(count, bool)),
        curves=store.get("curves"),
    )


def _renamed(data: Plain, **names: str | None) -> Plain:
    """Give fields their new names, and leave out those whose new name is None."""
    return {new: value for old, value in data.items() if (new := names.get(old, old)) is not None}
