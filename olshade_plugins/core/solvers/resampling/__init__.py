"""Resampling, under noise."""
