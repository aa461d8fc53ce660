"""The screen: a model of a short study's results picks among many trials of the population."""
