"""The released name of `python -m benchmarks optuna-workers`."""

import sys

from benchmarks.studies.optuna_workers import main

if __name__ == "__main__":
    main(sys.argv[1:])
