"""Fit a signal over a mixed space in Nevergrad: a log scale, an integer, a choice and an unbounded offset."""

import nevergrad as ng
import numpy as np

import olshade_plugins.nevergrad  # noqa: F401 (registers "OLSHADE-CS")

TIMES = np.linspace(0, 1, 200)
WAVES = {"sine": np.sin, "cosine": np.cos, "square": lambda angle: np.sign(np.sin(angle))}


def signal(wave, cycles, decay, offset):
    return WAVES[wave](2 * np.pi * cycles * TIMES) * np.exp(-decay * TIMES) + offset


def error(**parameters):
    return float(np.mean((signal(**parameters) - signal("square", 3, 0.8, 7.5)) ** 2))


space = ng.p.Instrumentation(
    wave=ng.p.Choice(list(WAVES)),
    cycles=ng.p.Scalar(lower=1, upper=6).set_integer_casting(),
    decay=ng.p.Log(lower=0.01, upper=10),
    offset=ng.p.Scalar().set_mutation(sigma=2.0),
)
space.random_state.seed(1)
best = ng.optimizers.registry["OLSHADE-CS"](space, budget=250).minimize(error)
print(f"Error {best.loss:.2g} at {best.kwargs}")
