"""Find the strongest concrete within a cost, though the simulator may raise and the job is killed."""

import csv
import multiprocessing
import os
import tempfile
from pathlib import Path

from olshade_plugins import Categorical, Float, Integer, Linear, Outcome, Result, minimize

PRICES = {"cement": 120, "slag": 60, "sand": 15, "water": 1}
SPACE = {
    **dict.fromkeys(PRICES, (0.05, 0.7)),
    "days": Integer(7, 28, step=7),
    "heat": Float(20, 60, step=2.5),
    "gravel": Categorical([8, 16, 32], ordered=True),
    "additive": Categorical(["none", "plasticiser", "silica"]),
}
SUM_TO_ONE = Linear(dict.fromkeys(PRICES, 1), 1, 1)


def simulate(mix: dict) -> Outcome:
    """A made-up model, which stands for one that takes minutes."""
    wetness = mix["water"] / (mix["cement"] + 0.7 * mix["slag"])
    if wetness > 1.5:
        raise RuntimeError("the mix did not set")
    maturity = mix["days"] * (mix["heat"] + 10) / 600
    strength = 110 * 7**-wetness * maturity / (1 + maturity) * (1 - (mix["sand"] - 0.5) ** 2)
    strength *= (1.1 if mix["additive"] == "silica" else 1.0) - abs(mix["gravel"] - 16) / 200
    cost = sum(PRICES[part] * mix[part] for part in PRICES) + mix["days"] * (mix["heat"] - 20) / 80
    least_wetness = 0.3 if mix["additive"] == "plasticiser" else 0.42
    return Outcome(strength, constraints=[cost - 50, least_wetness - wetness])


def search(**options) -> Result:
    options |= {"known_constraints": SUM_TO_ONE, "catch": (RuntimeError,), "seed": 1, "tol": 1e-3}
    return minimize(simulate, SPACE, maximize=True, **options)


def die_early(result: Result) -> None:
    if result.nfev >= 60:
        os._exit(1)  # As a kill does, this leaves no chance to save anything.


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        job = {"patience": 100, "workers": 2, "checkpoint": Path(folder, "search.npz")}
        doomed = multiprocessing.Process(target=search, kwargs=job | {"callback": die_early})
        doomed.start()
        doomed.join()

        counts = []
        first = search(**job, callback=lambda result: counts.append(result.nfev))
        print(f"After the kill it went on at evaluation {counts[0]}, and stopped at {first.nfev}.")
        print(first.message)

        # With pandas: pandas.DataFrame(first.evaluations).to_csv(path), and evaluated=pandas.read_csv(path).
        path = Path(folder, "evaluations.csv")
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([first.evaluations, *zip(*first.evaluations.values(), strict=True)])
        with path.open(newline="") as file:
            second = search(evaluated=list(csv.DictReader(file)), budget=60, patience=50)

    print(f"Strength {first.fun:.2f}, and {second.fun:.2f} after {second.nfev} more evaluations, with")
    print({name: round(value, 3) if name in PRICES else value for name, value in second.x.items()})
    print("The constraints on cost and wetness bind where they are near 0:", second.constraints.round(3))
