"""`python -m benchmarks compare`: whether a change made the search better or worse."""
