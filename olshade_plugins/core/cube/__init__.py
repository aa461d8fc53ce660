"""The unit cube that the search works in: its axes, their levels, and which points are the same."""
