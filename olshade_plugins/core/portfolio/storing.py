"""Storing the solvers' states, which are disposable: a release is free to change a solver's fields."""

from typing import Any, TypeVar

from ..plain import from_plain, to_plain
from . import table
from .memory import Policy
from .solver import Solver

Plain = dict[str, Any]

_Part = TypeVar("_Part", Solver, Policy)


def stored(part: Solver | Policy) -> Plain:
    """Copy a state into plain data, under its version."""
    return {"version": part.version, "state": to_plain(part)}


def restored(policy: Plain, solvers: dict[str, Plain]) -> tuple[Policy, dict[str, Solver], bool]:
    """Rebuild the policy and every solver of the table, and say whether all were as they had been stored."""
    kept = {kind.name: _rebuilt(kind, solvers.get(kind.name)) for kind in table.SOLVERS}
    memory = _rebuilt(Policy, policy)
    whole = memory is not None and all(kept.values()) and kept.keys() == solvers.keys()
    every = {kind.name: kept[kind.name] or _afresh(kind, solvers.get(kind.name)) for kind in table.SOLVERS}
    memory = memory or Policy()
    memory.accounts = {name: account for name, account in memory.accounts.items() if kept.get(name)}
    return memory, every, whole


def _rebuilt(kind: type[_Part], data: Plain | None) -> _Part | None:
    if data is None or data["version"] != kind.version:
        return None
    try:
        return from_plain(kind, data["state"])
    except (KeyError, TypeError):  # It has a field that is gone, or lacks one that has no default.
        return None


def _afresh(kind: type[Solver], data: Plain | None) -> Solver:
    """Keep what must last. The next run has a new number, so late results of the old one are not its own."""
    state = data["state"] if data else {}
    return from_plain(kind, {name: state[name] for name in ("epoch", *kind.lasting) if name in state})
