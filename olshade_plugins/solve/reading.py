"""The result in a checkpoint, without the call that wrote it."""

import os
from pathlib import Path
from typing import Any

from ..driving.reporting import report
from ..driving.storing import resume
from .checkpoint import Stored, damage_named
from .described import space_of

_UNFINISHED = "The search had not ended when this was saved."


def read_checkpoint(path: str | os.PathLike[str]) -> Any:
    """Give the result so far of a call with `checkpoint=path`, which may still be running.

    >>> import tempfile
    >>> from olshade_plugins import minimize
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = minimize(sum, [(0, 1)] * 2, budget=20, checkpoint=f"{folder}/search.npz")
    ...     read_checkpoint(f"{folder}/search.npz").fun == result.fun
    True

    Args:
        path: The file. It is only read.

    Returns:
        A `Result`, `FitResult` or `ParetoResult`, as the call gives, or None before the first result.
        A choice of a `Categorical` comes back as text, unless it is a literal such as a number or a tuple.

    Raises:
        FileNotFoundError: There is no such file.
        ValueError: It is damaged, or no checkpoint.
    """
    stored = Stored(Path(path))
    with damage_named(stored.name):
        space = space_of(stored.header["problem"], stored.header.get("choices"), stored.frame())
        driver = resume(space, stored.search(), None)
    if driver.ledger.residuals is not None:  # The last results may complete the Jacobian.
        driver.driver.absorb_arrived()
    return report(driver, stored.header.get("reason") or _UNFINISHED)
