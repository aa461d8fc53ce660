"""What crosses the engine's edge: batches of candidates going out, and results coming back.

A ticket is one row of finite floats that says how its candidate was made. It travels with the
candidate, so a result can be absorbed late, or by an engine that did not propose it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .plain import stored_as
from .types import Floats

# A ticket's columns. They are stored in studies and checkpoints: add to the end, never reorder.
SERIAL = 0  # The candidate's number.
OPERATOR = 1  # One of the codes below.
EPOCH = 2  # The number of the run, Gaussian or trust region that made it.
LINEAGE = 3  # The parent's place in the population, named by its founder's serial.
SCALE_FACTOR = 4
CROSSOVER_RATE = 5
BASELINE = 6  # The value at the centre of the quadratic model.
PREDICTED = 7  # The change from the baseline that the model predicted.
TICKET_SIZE = 8

# Operator codes. 1 to 4 are the paper's mutations.
FOREIGN = 0
MUTATIONS = 4
ARRAY = 5
NEIGHBOUR = 6
GAUSSIAN = 7
STEP = 8
PROBE = 9
AXIS = 10
NEARBY = 11
OPERATORS = 12


def blank_tickets(count: int, operator: int = FOREIGN, epoch: int = 0) -> Floats:
    """Make tickets that name only an operator and its epoch. The default marks foreign points."""
    tickets = np.zeros((count, TICKET_SIZE))
    tickets[:, OPERATOR] = operator
    tickets[:, EPOCH] = epoch
    return tickets


@stored_as("olshade_plugins.core")
@dataclass(frozen=True, eq=False)
class Batch:
    """Candidates to evaluate.

    Attributes:
        points: An (n, D) array in the unit cube.
        tickets: One row per point. Send it back with the point's result.
        phase: "init", "conservative" or "greedy".
    """

    points: Floats
    tickets: Floats
    phase: str


@stored_as("olshade_plugins.core")
@dataclass(frozen=True, eq=False)
class Results:
    """Evaluated points, in any number and order.

    Attributes:
        points: An (n, D) array in the unit cube. NaN marks a coordinate that the objective did not use.
        values: Their values, smaller being better. NaN and infinities rank last.
        tickets: Their tickets, or None for points that the engine did not propose.
        violations: Their summed constraint violations, 0 being feasible, or None without constraints.
    """

    points: Floats
    values: Floats
    tickets: Floats | None = None
    violations: Floats | None = None


def join(parts: Sequence[Results]) -> Results | None:
    """Put results together in the order given."""
    if len(parts) < 2:
        return parts[0] if parts else None
    return Results(
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.values for part in parts]),
        np.concatenate([blank_tickets(len(p.values)) if p.tickets is None else p.tickets for p in parts]),
        np.concatenate([np.zeros(len(p.values)) if p.violations is None else p.violations for p in parts]),
    )
