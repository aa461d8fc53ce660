"""Beginning a search over a user's space."""

from typing import Any

import numpy as np

from ..core import State
from ..core.batch import START, blank_tickets
from ..core.fronts.front import Front
from ..core.numerics.losses import Loss
from ..core.outside import reserve
from ..core.state import set_guess_scale, set_loss
from ..core.types import Floats
from ..known import KnownConstraints
from ..results.coercion import check_signs
from ..results.evaluations import Evaluations
from ..results.ledger import Ledger
from ..results.residuals import KeptResiduals
from ..space.encoding import Space
from .driver import Driver
from .portion import Portion
from .space_driver import SpaceDriver


def start(
    space: Space,
    state: State,
    *,
    known: KnownConstraints | None = None,
    starts: Floats | None = None,
    x0: Any = None,
    sigma0: Any = None,
    signs: Floats | None = None,
    several: bool = False,
    loss: Loss | None = None,
) -> SpaceDriver:
    """Make the driver of a new search.

    Args:
        space, state: The variables, and a new state over their axes.
        known, starts: The known constraints, and rows of numbers that may meet them.
        x0, sigma0: The first candidate as the user gave it, and how far off it may be.
        signs: Which way is better. A host that keeps its own table of evaluations gives none.
        several: Whether there are several objectives, whose number the first result will show.
        loss: For a fit, what makes a value of the residuals.
    """
    width, queue = len(space.low), []
    if x0 is not None:
        numbers = space.numbers_of(x0, "x0")[None]
        queue.append(Portion(numbers, space.to_cube(numbers), blank_tickets(1, START), "init"))
        reserve(state, queue[0].points)
        if sigma0 is not None:
            set_guess_scale(state, space.lengths_in_cube(sigma0, numbers[0]))
    elif sigma0 is not None:
        raise ValueError("sigma0 says how far x0 may be from the optimum: give x0 too.")
    if signs is not None and not several:
        check_signs(signs, state.objectives)
    if loss is not None:
        set_loss(state, loss)
    ledger = Ledger(
        signs=np.ones(()) if signs is None else signs,
        evaluations=None if signs is None else Evaluations(width, state.objectives),
        front=None if state.objectives == 1 else Front.empty(width + 1, state.objectives),
        residuals=None if loss is None else KeptResiduals(),
    )
    return SpaceDriver(space, Driver(state), ledger, queue, [] if several else None, known, starts)
