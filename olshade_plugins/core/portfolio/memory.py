"""What the policy remembers between two batches."""

from dataclasses import dataclass, field
from typing import ClassVar

from ..fronts.gain import Credit
from ..ordering import FAILED
from ..types import Score
from .fits import Fit
from .places import Places
from .solver import Start


@dataclass(eq=False)
class Account:
    """What the policy remembers of one solver."""

    owed: float = 0.0
    """Evaluations: its shares of all that were handed out, less those that it had."""
    spent: int = 0
    """Evaluations in its present run."""
    runs: int = 0
    restarts: int = 0
    """How many of its runs began away from the incumbent."""
    refining: bool = False
    """Whether its present run has held the incumbent."""
    held: Score = FAILED
    """The last incumbent that it held."""
    returns_at: float = 0.0
    """The number of results from which it may be sent to a new incumbent."""
    wide_lead: int = 0
    """How many more evaluations its wide runs have had than its narrow ones."""
    wide: bool = False
    """Whether its present run is a wide one."""


@dataclass(eq=False)
class Policy:
    """The policy's memory. It is as disposable as a solver's state."""

    version: ClassVar[int] = 2

    turn: str = ""
    settled: int = 0
    """How many candidates had been asked for when the turn was given."""
    heard_at: int = 0
    """How many had been asked for when results last came in."""
    accounts: dict[str, Account] = field(default_factory=dict)
    finder: str = ""
    """The solver whose exploring last found a new incumbent."""
    smooth: bool = False
    """Whether a slight move has been shown to change a result only slightly."""
    reads_pending: bool = False
    """Whether a solver that has a share needs the points that are being evaluated."""
    guess: Start | None = None
    """The user's start, once its scale is known."""
    visited: Places = field(default_factory=Places)
    fit: Fit = field(default_factory=Fit)
    credit: Credit = field(default_factory=Credit)
