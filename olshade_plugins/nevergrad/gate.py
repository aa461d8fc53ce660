"""Cheap constraints as known ones, so that Nevergrad has no candidate to reject."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..core import State
from ..core.types import Floats
from ..known.gate import Gate
from ..known.restoring import Spot
from ..known.rows import NotFound
from .constraints import cheap_values
from .layout import Layout


class CheapGate(Gate):
    """The gate of a parametrization. It is of no use until it has an anchor.

    Args:
        layout: The parametrization.
        state: The search.
        stored: What `to_plain` gave, if the search goes on.
    """

    def __init__(self, layout: Layout, state: State, stored: dict[str, Any] | None) -> None:
        super().__init__(layout.axes)
        self._layout = layout
        if stored is not None:
            self.given, self.anchors = set(stored["given"]), self.look(stored["points"])
            self.ran_out = stored.get("ran_out", False)  # Format 3 lacks it.
            return
        with suppress(NotFound):  # The search may yet find a point, from the violations of rejected ones.
            self.find_anchors(state, self.look(layout.start()[None]))

    def look(self, points: Floats) -> list[Spot]:
        spots, layout = [], self._layout
        for point in points:
            probe = layout.probe_at(point)
            values = np.array(list(cheap_values(layout.parametrization, probe).values()))
            spots.append(Spot(layout.landed(probe, point), None, values, bool((values <= 0).all())))
        return spots

    def to_plain(self) -> dict[str, Any]:
        """Copy what a search needs to go on alike."""
        points = np.array([spot.point for spot in self.anchors])
        return {"given": sorted(self.given), "points": points, "ran_out": self.ran_out}
