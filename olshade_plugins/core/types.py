"""Names for the arrays that the core passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[Any]
Scores: TypeAlias = NDArray[Any]
"""Complex numbers that sort as results rank: see `ordering`."""
Score: TypeAlias = np.complex128
"""One of them. Unlike Python's `complex`, it can be compared."""
