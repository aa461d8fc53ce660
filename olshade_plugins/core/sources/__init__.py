"""The sources of candidates, and the schedule that shares the evaluations among them."""
