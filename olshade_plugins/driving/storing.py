"""A search over a user's space as plain data, for checkpoints and pickles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core import Results
from ..core.fronts.front import Front
from ..core.plain import from_plain, to_plain
from ..core.types import Floats
from ..known import KnownConstraints
from ..results.evaluations import Evaluations
from ..results.ledger import Best, Ledger
from ..results.outcomes import Columns
from ..results.residuals import KeptResiduals
from ..space.encoding import Space
from .driver import Driver
from .portion import Portion
from .space_driver import SpaceDriver

_COUNTS = "told", "earlier", "failures", "retried", "rejected"


def stored_key(format: int) -> str:
    """Name the entry that holds a `SpaceDriver` in a checkpoint or pickle of this format."""
    return "campaign" if format == 1 else "space_driver"


def store(driver: SpaceDriver, unfinished: Sequence[Portion] = ()) -> dict[str, Any]:
    """Copy all but the space and the user's functions. `unfinished` candidates will go out again first."""
    ledger = driver.ledger
    return {name: getattr(ledger, name) for name in _COUNTS} | {
        "driver": driver.driver.to_plain(),
        "queue": [to_plain(portion) for portion in (*unfinished, *driver.queue)],
        "early_failures": driver.early_failures and [to_plain(each) for each in driver.early_failures],
        "known": driver.known and driver.known.to_plain(),
        "nearby": to_plain(driver.nearby),
        "best": to_plain(ledger.best),
        "front": to_plain(ledger.front),
        "columns": [list(columns) for columns in ledger.columns.places],
        "paired": list(ledger.columns.paired),
        "expected_widths": ledger.expected_widths,
        "residuals": to_plain(ledger.residuals),
        "signs": ledger.signs.tolist(),
        "evaluations": ledger.evaluations and ledger.evaluations.to_plain(),
    }


def resume(
    space: Space,
    data: dict[str, Any],
    known: KnownConstraints | None,
    starts: Floats | None = None,
    *,
    table: bool = True,
) -> SpaceDriver:
    """Go on from what `store` gave in any format. Without a `table`, a host keeps its own."""
    width, rows, failures = len(space.low), data.get("evaluations"), data.get("early_failures")
    driver, nearby = Driver.from_plain(data["driver"]), from_plain(Results | None, data.get("nearby"))
    evaluations = Evaluations.from_plain(width, rows) if rows else Evaluations(width, driver.state.objectives)
    ledger = Ledger(
        signs=np.array(data.get("signs", 1.0)),
        evaluations=evaluations if table else None,
        front=from_plain(Front | None, data.get("front")),
        residuals=from_plain(KeptResiduals | None, data.get("residuals")),
        best=from_plain(Best | None, data["best"]),
        columns=Columns(data.get("columns", ()), data.get("paired", ())),
        expected_widths=data.get("expected_widths"),
        **{name: data.get(name, 0) for name in _COUNTS},
    )
    queue = [from_plain(Portion, portion) for portion in data["queue"]]
    failures = failures and [from_plain(Portion, portion) for portion in failures]
    return SpaceDriver(space, driver, ledger, queue, failures, known, starts, data.get("known"), nearby)
