"""Where in the unit cube a trial's discrete parameters were before rounding, as its record holds that.

They are stored by name. If that would pass MySQL's 64 kB for a text, they are packed in the order of the
sorted names, of which only a digest is kept.
"""

import hashlib
import json
import math
import re
from typing import Any

import numpy as np

from ..core.types import Floats

Positions = dict[str, float] | str

_DECIMALS = 6
_HEX_DIGITS = 5  # Enough for a million, and 50 kB for 10,000 parameters.
_DIGEST_DIGITS = 16
_MOST_BYTES_BY_NAME = 60_000  # The rest of a record takes under 2 kB.
_BYTES_BESIDE_NAME = len(": 0.123456, ")
_PACKED = re.compile(f"[0-9a-f]{{{_DIGEST_DIGITS}}}:(?:[0-9a-f]{{{_HEX_DIGITS}}})+")


class PositionCodec:
    """Writes and reads the positions of one list of names."""

    def __init__(self, names: list[str]) -> None:
        self._names = names
        text = json.dumps(names)
        self._prefix = hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_DIGITS] + ":"
        self._by_name = len(text) + _BYTES_BESIDE_NAME * len(names) <= _MOST_BYTES_BY_NAME

    def write(self, positions: Floats) -> Positions:
        """Give what is stored for one position per name."""
        if self._by_name:
            return dict(zip(self._names, positions.round(_DECIMALS).tolist(), strict=True))
        counts = np.rint(positions * 10**_DECIMALS).astype(int).tolist()
        return self._prefix + "".join(f"{count:0{_HEX_DIGITS}x}" for count in counts)

    def read(self, stored: Positions) -> list[float]:
        """Give one position per name, NaN if unknown. Those packed for other names are all unknown."""
        if isinstance(stored, dict):
            return [stored.get(name, math.nan) for name in self._names]
        starts = range(len(self._prefix), len(stored), _HEX_DIGITS)
        if not stored.startswith(self._prefix) or len(starts) != len(self._names):
            return [math.nan] * len(self._names)
        return [min(int(stored[at : at + _HEX_DIGITS], 16) / 10**_DECIMALS, 1.0) for at in starts]


def is_packed(stored: Any) -> bool:
    """Say whether stored data has the packed form."""
    return isinstance(stored, str) and _PACKED.fullmatch(stored) is not None
