"""Calling SciPy's `milp` without a word on the user's terminal."""

import ctypes
import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_STANDARD_OUTPUT = 1
_STRAY_LINE = re.compile(rb"HighsMipSolverData::.*\n")
_ONE_AT_A_TIME = threading.Lock()


def milp(costs: Any, *, nodes: int, **problem: Any) -> Any:
    """Solve roughly, within so many `nodes`. A limit on time would make the result depend on the machine."""
    from scipy import optimize

    with _ONE_AT_A_TIME, _without_stray_lines():
        return optimize.milp(costs, **problem, options={"node_limit": nodes, "mip_rel_gap": 0.5})


@contextmanager
def _without_stray_lines() -> Iterator[None]:
    """HiGHS 1.12 prints a line from C, whatever its options. All else is passed on afterwards."""
    try:
        original = os.fdopen(os.dup(_STANDARD_OUTPUT), "wb")
    except OSError:  # There is no standard output.
        yield
        return
    with original, tempfile.TemporaryFile() as held:
        os.dup2(held.fileno(), _STANDARD_OUTPUT)
        try:
            yield
        finally:
            ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
            os.dup2(original.fileno(), _STANDARD_OUTPUT)
            held.seek(0)
            original.write(_STRAY_LINE.sub(b"", held.read()))
