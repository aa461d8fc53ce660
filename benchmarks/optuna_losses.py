"""The released name of `python -m benchmarks optuna-losses`."""

import sys

from benchmarks.studies.optuna_losses import main

if __name__ == "__main__":
    main(sys.argv[1:])
