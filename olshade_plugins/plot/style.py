"""Okabe and Ito's colours, which colour-blind readers can tell apart, and pale tints for the phases."""

from typing import Any

from ..core.trace import PHASES

INK, GREY = "#222222", "#777777"
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
# There are more solvers than those colours, so Paul Tol's muted ones follow, then a brown and a grey.
PALETTE = (
    *(BLUE, ORANGE, GREEN, PINK, "#F0E442", "#E69F00", "#56B4E9"),
    *("#882255", "#999933", "#332288", "#44AA99", "#AA4499", "#117733", "#DDCC77"),
    *("#CC6677", "#88CCEE", "#663300", "#BBBBBB"),
)
TINTS = dict(zip(PHASES, ("#EDEDED", "#EAF3FA", "#FDF6EA"), strict=True))

PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
