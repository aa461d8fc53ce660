"""`python -m benchmarks compare`: whether a change made the search better or worse."""

WORSE, RAISED = 1, 3
"""Exit statuses: a track is worse, or a run raised an exception."""
