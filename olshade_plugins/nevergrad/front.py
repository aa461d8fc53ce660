"""The front as Nevergrad's candidates."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.fronts.front import Front
from ..core.ordering import bounded
from ..core.plain import from_plain, to_plain
from ..core.types import Floats
from . import host

_MARGIN = 0.1  # Without the user's reference, one stands this share of the front's extent beyond it.


@dataclass(eq=False)
class CandidateFront:
    """The feasible candidates that no other dominates, and the user's upper bounds on the losses."""

    front: Front
    """A row is the candidate's place in `candidates`."""
    candidates: list[Any] = field(default_factory=list)
    reference: Floats | None = None

    def add(self, candidate: Any, losses: Floats) -> None:
        """Offer a feasible candidate."""
        before = self.front.points
        self.front.add(np.array([[len(self.candidates)]], dtype=float), losses[None])
        if self.front.points is not before:
            offered = [*self.candidates, candidate]
            self.candidates = [offered[place] for place in self.front.points[:, 0].astype(int).tolist()]
            self.front.points = np.arange(len(self.front), dtype=float)[:, None]

    def members(self) -> list[Any]:
        """Give those within the reference, or all if none is, sorted by their losses."""
        values = self.front.values
        order = np.lexsort(values.T[::-1])
        if self.reference is not None and (within := (values[order] <= self.reference).all(axis=1)).any():
            order = order[within]
        for place in order:  # A repeated tell may have changed them.
            host.set_losses(self.candidates[place], values[place].copy())
        return [self.candidates[place] for place in order]

    def corner(self) -> Floats:
        """Give the point that hypervolumes are measured from. The front must not be empty."""
        values = bounded(self.front.values)
        beyond = values.max(axis=0) + _MARGIN * np.ptp(values, axis=0)
        return beyond if self.reference is None else self.reference

    def to_plain(self) -> dict[str, Any]:
        """Give data that names none of our classes."""
        return {**vars(self), "front": to_plain(self.front)}

    @classmethod
    def from_plain(cls, data: dict[str, Any]) -> "CandidateFront":
        """Go on from what `to_plain` gave."""
        return cls(from_plain(Front, data["front"]), data["candidates"], data["reference"])
