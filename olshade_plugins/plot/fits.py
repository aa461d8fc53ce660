"""What a fit leaves unexplained."""

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..results.result import FitResult
from ..space.numbers import as_numbers
from .style import BLUE, GREY, TINTS

_CROWDED = 2000  # With more residuals the dots are small, and a vector file holds them as one image.


def residuals(fit: FitResult, x: ArrayLike | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw a fit's residuals, over a band that spans their root mean square. A pattern shows a poor model.

    >>> import numpy as np
    >>> from olshade_plugins import least_squares
    >>> times, heights = np.arange(4), np.array([0.1, 0.9, 2.1, 2.9])
    >>> fit = least_squares(lambda p: p[0] * times - heights, [(0, 5)], budget=20, seed=1)
    >>> residuals(fit, times).get_ylabel()
    'residual'

    Args:
        fit: The result of `least_squares`.
        x: Where each residual was measured, such as its time. By default, its index. A complex
            residual counts as two, so give `x.repeat(2)`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: `fit` has no residuals, or `x` has another number of entries.
    """
    if not isinstance(fit, FitResult):
        raise TypeError(f"A {type(fit).__name__} has no residuals: give the result of least_squares.")
    values = fit.residuals
    if not (len(values) and np.isfinite(values).all()):
        raise ValueError("There is nothing to plot: the residuals at the answer are not known.")
    places = np.arange(len(values)) if x is None else as_numbers("x", x).ravel()
    if len(places) != len(values):
        raise ValueError(f"x has {len(places):,} entries: give one for each of {len(values):,} residuals.")
    if ax is None:
        ax = pyplot.subplots(figsize=(6.4, 3.6), layout="constrained")[1]
    spread, crowded = float(np.sqrt(np.mean(values**2))), len(values) > _CROWDED
    ax.axhspan(-spread, spread, color=TINTS["init"], label=f"root mean square, {spread:.3g}")
    ax.axhline(0.0, color=GREY, lw=1)
    ax.plot(places, values, "o", color=BLUE, markersize=1 if crowded else 4, rasterized=crowded)
    ax.set(xlabel="index" if x is None else "", ylabel="residual")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
