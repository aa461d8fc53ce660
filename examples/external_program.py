"""Drive a simulator that is a program of its own, and that sometimes hangs or crashes."""

import subprocess
import sys
import tempfile
from pathlib import Path

from olshade_plugins import Outcome, minimize, read_checkpoint

# It stands in for the real one: it prints a beam's mass and its deflection.
SIMULATOR = """
import random, sys, time
width, height = map(float, sys.argv[1:])
luck = random.random()
if luck < 0.05:
    time.sleep(3600)
if luck > 0.9:
    sys.exit("The licence server did not answer.")
print(7.8 * width * height, 40 / (width * height**3))
"""


def simulate(x: dict[str, float]) -> Outcome:
    command = [sys.executable, "-S", "-c", SIMULATOR, str(x["width"]), str(x["height"])]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    mass, deflection = map(float, printed.split())
    return Outcome(mass, constraints=deflection - 1.0, extras={"deflection": deflection})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "beam.npz")  # Keep the file, and the same call goes on after any crash.
        minimize(
            simulate,
            {"width": (0.5, 5), "height": (0.5, 5)},
            budget=40,
            workers=4,
            timeout=2,  # It ends the worker and the simulator.
            retries=1,
            catch=subprocess.CalledProcessError,
            checkpoint=path,
        )
        print(read_checkpoint(path).summary())  # Another process could do this during the search.
