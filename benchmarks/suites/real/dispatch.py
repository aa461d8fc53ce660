"""The cheapest outputs of 6, 13 and 15 generators, with forbidden zones, losses or valve points."""

from benchmarks.suites.real.task import KINKED, RUGGED, from_cec2011

TASKS = {"6": from_cec2011(KINKED, 13), "13": from_cec2011(RUGGED, 14), "15": from_cec2011(KINKED, 15)}
