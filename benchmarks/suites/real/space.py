"""The trajectories of Messenger and Cassini, with gravity assists and manoeuvres in deep space."""

from benchmarks.suites.real.task import RUGGED, from_cec2011

TASKS = {"messenger": from_cec2011(RUGGED, 21), "cassini": from_cec2011(RUGGED, 22)}
