"""The released name of `python -m benchmarks busy-workers`."""

import sys

from benchmarks.studies.busy_workers import main

if __name__ == "__main__":
    main(sys.argv[1:])
