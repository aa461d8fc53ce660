"""The released name of `python -m benchmarks overview`."""

import sys

from benchmarks.studies.overview import main

if __name__ == "__main__":
    main(sys.argv[1:])
