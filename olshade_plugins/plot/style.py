"""Okabe and Ito's colours, which colour-blind readers can tell apart, and pale tints for the phases."""

from typing import Any

from ..core.trace import PHASES

INK, GREY = "#222222", "#777777"
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
AMBER, SKY, YELLOW = "#E69F00", "#56B4E9", "#F0E442"
TINTS = dict(zip(PHASES, ("#EDEDED", "#EAF3FA", "#FDF6EA"), strict=True))

PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
