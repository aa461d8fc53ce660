"""Bringing a stored state of an earlier format up to the present one. Both are plain data."""

from typing import Any

import numpy as np

from .batch import ABSENT
from .ordering import FAILED, violation_of
from .trace import COLUMNS

_SOURCES_OF_FORMAT_1 = ("population", "Gaussian", "trust region", "line search")


def upgrade(state: dict[str, Any], stored_format: int) -> dict[str, Any]:
    """Give the state in the present format. A field that it lacks needs no step here, only a default."""
    return _from_format_1(dict(state)) if stored_format == 1 else state


def _from_format_1(state: dict[str, Any]) -> dict[str, Any]:
    """Format 1 had a field for each source, scheduled them by number, and did not trace their work."""
    kept = {"screen": "ranker"}, {"gaussian": "gaussian"}, {"region": "region"}, {"lines": "lines"}
    state["sources"] = {
        source: {new: state.pop(old) for new, old in fields.items()}
        for source, fields in zip(_SOURCES_OF_FORMAT_1, kept, strict=True)
    }
    if region := state["sources"]["trust region"]["region"]:  # It did not keep each constraint's values.
        added = {"found": region["score"], "constraints": np.empty((len(region["scores"]), 0))}
        state["sources"]["trust region"]["region"] = region | added
    if screen := state["sources"]["population"]["screen"]:  # Its model was another, so it is fitted anew.
        count, scores = len(screen["scores"]), screen["scores"]
        state["sources"]["population"]["screen"] = {
            "points": screen["points"],
            "scores": scores,
            "constraints": np.where(scores == FAILED, ABSENT, violation_of(scores))[:, None],
            "cut_short": np.zeros(count, bool),
            "unfitted": count,
        }
    for key in ("config", "deep_config"):
        state[key] = state.get(key) and state[key] | dict.fromkeys(
            ("repair", "quasi_newton"), state[key]["step"]
        )
    schedule, rows = state["schedule"], state["trace"]["rows"]
    state["schedule"] = schedule | {
        "turn": _SOURCES_OF_FORMAT_1[schedule["turn"]],
        **{
            key: dict(zip(_SOURCES_OF_FORMAT_1, schedule[key].tolist(), strict=True))
            for key in ("owed", "merits")
        },
    }
    state["trace"] = state["trace"] | {"rows": np.pad(rows, ((0, 0), (0, len(COLUMNS) - rows.shape[1])))}
    return state
