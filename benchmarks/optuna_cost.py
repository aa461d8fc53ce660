"""The released name of `python -m benchmarks optuna-cost`."""

import sys

from benchmarks.studies.optuna_cost import main

if __name__ == "__main__":
    main(sys.argv[1:])
