"""The keywords of `OLSHADECS`, and those that reach it through `setup` and pymoo's `minimize`."""

import copy
import inspect
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.problems.dyn import DynamicProblem

from ..core.types import Floats
from .encoding import Encoding

_HOST_OPTIONS = sorted(set(inspect.signature(Algorithm.__init__).parameters) - {"self", "kwargs"})
_READ_AT_THE_START = ("preset", "settings", "sampling", "known_constraints")
_OPTIONS = {*_HOST_OPTIONS, *_READ_AT_THE_START, "repair", "pop_size", "n_offsprings", "progress"}
_ADVICE = (
    "It has its own crossover, mutation and selection, and avoids duplicates. Sizes are set by pop_size, "
    "n_offsprings and settings=Settings(...), starts by sampling, "
    f"and pymoo's own options are {', '.join(_HOST_OPTIONS)}."
)


def check_constructed(keywords: Mapping[str, Any]) -> None:
    """Refuse what pymoo's constructor would drop."""
    if unknown := sorted(set(keywords) - set(_HOST_OPTIONS)):
        raise TypeError(f"OLSHADECS has no option {unknown[0]!r}. {_ADVICE}")


def for_setup(algorithm: Any, keywords: dict[str, Any], has_begun: bool) -> dict[str, Any]:
    """Give the keywords that `setup` is to store, with `x0` as `sampling`, and name those of no effect.

    pymoo stores any keyword as an attribute, which a callback may read. So an unknown one is no error.
    """
    keywords = dict(keywords)
    if (start := keywords.pop("x0", None)) is not None:
        if keywords.get("sampling", algorithm.sampling) is not None and not has_begun:
            raise TypeError("x0 and sampling both give the first generation: give only one.")
        keywords["sampling"] = _as_sampling(start)
    if unknown := sorted(set(keywords) - _OPTIONS):
        warn(f"OLSHADECS does not use {', '.join(unknown)}. {_ADVICE}", 4)
    if has_begun:
        late = [name for name in (*_READ_AT_THE_START, "seed") if name in keywords]
        if changed := [name for name in late if not _same(keywords[name], getattr(algorithm, name))]:
            names = ", ".join("x0" if name == "sampling" and start is not None else name for name in changed)
            warn(f"This OLSHADECS has begun, so it does not use the new {names}: make a new one.", 4)
        keywords = {name: given for name, given in keywords.items() if name not in _READ_AT_THE_START}
    return keywords


def check_sampling(sampling: Any) -> None:
    """Refuse what can be no first generation."""
    if sampling is None or callable(sampling):
        return
    if not isinstance(sampling, np.ndarray | list | tuple):
        raise TypeError(f"sampling is {sampling!r}: it must be a Sampling, array or Population.")
    if not len(sampling):
        raise ValueError("sampling is empty: give at least one point, or None.")


def warn_if_dynamic(problem: Any) -> None:
    """Warn of a problem that says it changes with time, by its class or by the method that moves it on."""
    if isinstance(problem, DynamicProblem) or callable(getattr(problem, "tic", None)):
        warn(
            "This is a dynamic problem, and OLSHADECS never evaluates a point again. Once the time moves on, "
            "its result holds values of earlier times. Start a new search for each time, or use DNSGA2.",
            2,
        )


def as_population(sampling: Any) -> Population:
    """Give individuals for an array or a list of `X`."""
    rows = sampling if isinstance(sampling[0], Mapping) else np.atleast_2d(sampling)
    return Population([Individual(X=copy.copy(x)) for x in rows])


def listed_starts(sampling: Any, encoding: Encoding) -> Floats | None:
    """Give the numbers of `sampling`, unless it draws them."""
    if sampling is None or callable(sampling):
        return None
    return encoding.encode(sampling if isinstance(sampling, Population) else as_population(sampling))


def warn(message: str, level: int) -> None:
    """Warn of something that the user gave and that has no effect."""
    warnings.warn(message, UserWarning, stacklevel=level)


def _as_sampling(start: Any) -> Any:
    if isinstance(start, Individual):
        return Population([start])
    return [start] if isinstance(start, Mapping) or np.isscalar(start) else start


def _same(new: Any, old: Any) -> bool:
    return new is old or bool(np.array_equal(new, old))
