"""What a dump of format 1 lacks, found again from what it holds."""

from typing import Any

from ..core import State
from ..core.ordering import value_of, violation_of
from .constraints import Constraints
from .layout import Layout
from .losses import CLIPPED_LOSS


def best_in_archive(optimizer: Any) -> tuple[float, Any] | None:
    """Find the best feasible result that Nevergrad kept unclipped. A NaN violation made its mean NaN."""
    entries = [optimizer.current_bests["minimum"], *optimizer.archive.values()]
    kept = [entry.parameter for entry in entries if entry.mean < CLIPPED_LOSS]
    for candidate in sorted(kept, key=lambda each: each.loss):
        if candidate.loss < CLIPPED_LOSS and not Constraints.of(candidate).violation:
            return candidate.loss, candidate
    return None


def best_in_search(state: State, layout: Layout) -> tuple[float, Any] | None:
    """Make a candidate of the search's best point, if that is feasible. The search saw every loss whole."""
    if violation_of(state.best_score):
        return None
    return float(value_of(state.best_score)), layout.candidate_at(state.best_point)
