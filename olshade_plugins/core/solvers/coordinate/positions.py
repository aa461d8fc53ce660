"""Where to look next on each line.

Parabolas refine the dips, and the rest is split as by STEP (Swarzberg, Seront and Bersini, 1994), a pairing
due to Baudiš and Pošík (2015). A row of `positions` is ascending and padded with infinity, as is its row of
`changes`. A change is NaN while its result is awaited.
"""

import numpy as np

from ...types import Floats

_DEPTH = 0.03  # How far below a line's lowest point a new low is sought, against its median height.
_LEAST_DIP = 1e-13  # Of that depth.
_OPTIMISM = 3.0  # A dip may be this many times as deep as its parabola.
_SHORTEST_JUMP, _JUMP_RANGE = 0.02, 35.0
_EARLIEST_SPLIT, _SPLIT_RANGE = 0.4, 0.2  # Where in a gap it is split.
_SPLIT_EVERY = 4  # So many moves of a line, however well its dips promise, if it has several.
_VERTEX_JITTER = 1e-3
_AT_END = 1e-11


def jumps(lowest: Floats, low: Floats, high: Floats, rng: np.random.Generator) -> Floats:
    """Jump from each line's lowest point, by a length that is uniform in its logarithm."""
    size, side = rng.random((2, len(lowest)))
    steps = _SHORTEST_JUMP * _JUMP_RANGE**size * np.where(side < 0.5, 1.0, -1.0)
    steps = np.where((lowest + steps < low) | (lowest + steps > high), -steps, steps)
    return np.minimum(np.maximum(lowest + steps, low), high)


def searched(
    positions: Floats, changes: Floats, low: Floats, high: Floats, rng: np.random.Generator
) -> Floats:
    """Follow a fall to the line's end, or refine a promising dip, or split the gap that may best hide one."""
    each, counts, place = np.arange(len(low)), (positions < np.inf).sum(axis=1), rng.random(len(low))
    heights = changes - np.fmin.reduce(changes, axis=1)[:, None]
    depth = _DEPTH * np.sort(heights, axis=1)[each, (heights < np.inf).sum(axis=1) // 2] + 1e-300
    with np.errstate(all="ignore"):
        edges = np.column_stack([low, np.minimum(positions, high[:, None]), high])
        widths, roots = np.diff(edges), np.sqrt(_levels(heights) / depth[:, None] + 1.0)
        gap = (widths / (roots[:, 1:] + roots[:, :-1])).argmax(axis=1)
        splits = edges[each, gap] + (_EARLIEST_SPLIT + _SPLIT_RANGE * place) * widths[each, gap]
        if positions.shape[1] < 3:
            return splits
        dips, moves, floors = _deepest_dips(positions, heights)
        single = ~((heights[:, 1:-1] > heights[:, :-2]) & (heights[:, 1:-1] > heights[:, 2:])).any(axis=1)
        vertices = dips + moves * (1.0 + _VERTEX_JITTER * (place - 0.5))
    chosen = np.where(floors < -_LEAST_DIP * depth, vertices, splits)
    falls = (heights[:, 0] == 0) & (heights[:, 1] > 0) & (widths[:, 0] > _AT_END)
    rises = (
        (heights[each, counts - 1] == 0) & (heights[each, counts - 2] > 0) & (widths[each, counts] > _AT_END)
    )
    chosen = np.where(falls, low, np.where(rises, high, chosen))
    return np.where((counts % _SPLIT_EVERY > 0) | (single & (counts > _SPLIT_EVERY)), chosen, splits)


def _levels(heights: Floats) -> Floats:
    """Add the lines' ends. They, and awaited points, count as the higher of their known neighbours."""
    levels = np.full((len(heights), heights.shape[1] + 2), np.nan)
    levels[:, 1:-1] = np.where(heights < np.inf, heights, np.nan)
    each, columns, unknown = np.arange(len(levels))[:, None], np.arange(levels.shape[1]), np.isnan(levels)
    before = np.maximum.accumulate(np.where(unknown, 0, columns), axis=1)
    after = np.minimum.accumulate(np.where(unknown, columns[-1], columns)[:, ::-1], axis=1)[:, ::-1]
    return np.fmax(levels[each, before], levels[each, after])


def _deepest_dips(positions: Floats, heights: Floats) -> tuple[Floats, Floats, Floats]:
    """Find each line's most promising dip, the move from there to a vertex, and the height it may reach."""
    each, gaps = np.arange(len(positions)), np.diff(positions)
    slopes, spans = np.diff(heights) / gaps, gaps[:, 1:] + gaps[:, :-1]
    curvatures = np.diff(slopes) / spans
    offsets = -0.5 * (slopes[:, :-1] / curvatures + gaps[:, :-1])
    floors = heights[:, 1:-1] - _OPTIMISM * curvatures * offsets**2
    floors = np.where((slopes[:, :-1] < 0) & (slopes[:, 1:] > 0) & np.isfinite(floors), floors, np.inf)
    dip = floors.argmin(axis=1)
    centres, before, after = positions[each, dip + 1], gaps[each, dip], gaps[each, dip + 1]

    # A far neighbour makes parabolas creep, so prefer two near points on the other side.
    beside = np.clip(np.where(after > before, dip - 1, dip + 1), 0, spans.shape[1] - 1)
    moves = positions[each, beside + 1] + offsets[each, beside] - centres
    closer = (curvatures[each, beside] > 0) & (spans[each, beside] < np.maximum(before, after))
    closer &= (moves > -0.5 * before) & (moves < 0.5 * after)
    return centres, np.where(closer, moves, offsets[each, dip]), floors[each, dip]
