"""The attributes of a pickled algorithm of an earlier format, as they are today."""

from typing import Any

from ..core.ordering import FAILED
from ..driving.storing import stored_key
from . import kinds, optimum


def upgraded(attributes: dict[str, Any], version: int) -> dict[str, Any]:
    """Give a copy with all that later formats have added."""
    attributes = {"known_constraints": None} | attributes
    stored = attributes["_stored"]
    if version < 2:
        attributes["_held"] = None
        if stored is not None:
            attributes["_stored"] = {"space_driver": stored[stored_key(1)], "out": stored["out"]}
    if version < 3:
        failed = attributes["_scores"] == FAILED
        attributes["_first_item"] = None  # A repair made the permutations.
        attributes["_sampling_is_due"], attributes["_failures"] = stored is None, int(failed.sum())
        attributes["_best"] = optimum.with_failures_infeasible(attributes["_best"], failed)
    if version < 4:
        first = attributes.pop("_first_item")
        attributes["_kind"] = None if first is None else kinds.PERMUTATIONS[first]
        attributes |= dict.fromkeys(["pop_size", "_default_termination", "_gain"])
    return attributes
