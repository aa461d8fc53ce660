"""`python -m benchmarks`."""

import os

# BLAS reads these when it loads. Parallelism comes from processes, and timings are of one core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[variable] = "1"

if __name__ == "__main__":
    from benchmarks.cli import main

    raise SystemExit(main())
