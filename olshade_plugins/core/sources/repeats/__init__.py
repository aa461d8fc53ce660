"""Repeats: under noise, evaluating a few points again, to choose the answer and to estimate its value."""
