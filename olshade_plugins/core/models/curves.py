"""Ranking evaluations that were cut short, by their learning curves.

Two evaluations are compared at the last step that both reached, and two complete ones by their values. So a
report never meets a final value. A curve that begins after that step shows its first report. A standing is
the share of comparisons lost.
"""

import numpy as np

from ..ordering import ranks
from ..types import Bools, Floats

_KEPT_REPORTS = 64  # Of one curve. They are densest at its start, where most evaluations are stopped.
_LEAST_WITNESSES, _CONTRARY = 6, -0.5  # Complete curves, and their rank correlation with the values.


def no_curves(count: int) -> Floats:
    """Give the curves of results without reports."""
    return np.full((count, 2, _KEPT_REPORTS), np.nan)


def thinned(reports: Floats, cut_short: Bools) -> Floats:
    """Give an (n, 2, length) array of each result's steps and values, which repeat their last to the end.

    It is all NaN for a result without reports, and for one that was stopped at a NaN or an infinity.
    """
    curves = no_curves(len(cut_short))
    edges = reports[:, 0].searchsorted(np.arange(len(curves) + 1))
    places = np.arange(_KEPT_REPORTS)
    for row in np.flatnonzero(np.diff(edges)):
        curve = reports[edges[row] : edges[row + 1], 1:]
        usable = np.isfinite(curve).all(axis=1)
        if np.isfinite(curve[-1]).all() or (usable.any() and not cut_short[row]):
            curve = curve[usable]
            spread = np.round(len(curve) ** (places / places[-1])).astype(np.intp) - 1
            curves[row] = curve[np.minimum(np.maximum(places, spread), len(curve) - 1)].T
    return curves


def standings(values: Floats, curves: Floats, cut_short: Bools) -> Floats:
    """Give numbers that order all results, smaller being better. `values` is infinite unless complete."""
    complete = np.isfinite(values)
    reported = ~np.isnan(curves[:, 0, 0]) & (complete | cut_short)
    last = curves[:, 0, -1]
    # Row i holds curve i at the last step of each other curve.
    reached = np.full((len(values), len(values)), np.nan)
    for row in np.flatnonzero(reported):
        reached[row, reported] = np.interp(last[reported], curves[row, 0], curves[row, 1])
    own = np.where(last[:, None] > last, reached, curves[:, 1, -1:])
    lost = _losses(-own if _is_contrary(values, curves[:, 1, -1], complete & reported) else own)
    # Without both curves, the one that got further wins.
    progress = np.where(complete, np.inf, np.where(reported, last, -np.inf))
    unknown = ~(reported & reported[:, None])
    lost[unknown] = _losses(-progress[:, None])[unknown]
    finals = values[complete]
    lost[np.ix_(complete, complete)] = _losses(finals[:, None])
    standing = lost.mean(axis=1)
    if complete.any():  # Complete results keep their own order, and the best of them leads.
        places = np.sort(standing[complete])
        places[0] = standing.min() - 0.5 / len(values)
        standing[complete] = np.interp(ranks(finals), np.arange(len(finals)), places)
    return standing


def _losses(entries: Floats) -> Floats:
    """Compare what i shows against j with what j shows against i: 1 for a loss, and a half for a tie."""
    return (entries > entries.T) + 0.5 * (entries == entries.T)


def _is_contrary(values: Floats, last_reports: Floats, witnesses: Bools) -> bool:
    """Whether better values clearly go with larger reports, as with a loss reported for an accuracy."""
    count = int(witnesses.sum())
    if count < _LEAST_WITNESSES:
        return False
    by_value, by_report = (2.0 * _losses(side[witnesses, None]) - 1.0 for side in (values, last_reports))
    return bool((by_value * by_report).sum() < _CONTRARY * count * (count - 1))
