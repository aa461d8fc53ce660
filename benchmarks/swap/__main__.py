"""The same as `python -m benchmarks swap`, without importing the other benchmarks' peers."""

import sys

from benchmarks.swap import main

main(sys.argv[1:])
