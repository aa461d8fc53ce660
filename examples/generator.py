"""Drive the engine's generator directly, with a worker that holds back a result of every batch."""

import numpy as np

from olshade_plugins.core import Results, State, search

LOW, HIGH = -5.0, 5.0


def rastrigin(points: np.ndarray) -> np.ndarray:
    x = LOW + points * (HIGH - LOW) - 1.0  # The engine works in the unit cube.
    return (x**2 + 10 * (1 - np.cos(2 * np.pi * x))).sum(axis=1)


state = State.start(5, budget=3000, seed=1)
engine = search(state)
batch = next(engine)
points, tickets, phase = batch.points[:0], batch.tickets[:0], None
while state.told < 3000:
    if batch.phase != phase:
        phase = batch.phase
        print(f"{state.told:5} results: {phase:12} best {state.best_value:.3g}")
    points, tickets = np.concatenate([points, batch.points]), np.concatenate([tickets, batch.tickets])
    batch = engine.send(Results(points[:-1], rastrigin(points[:-1]), tickets[:-1]))
    points, tickets = points[-1:], tickets[-1:]  # This one arrives with the next batch.
print("best point", (LOW + state.best_point * (HIGH - LOW)).round(4))
