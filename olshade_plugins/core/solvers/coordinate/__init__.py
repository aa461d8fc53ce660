"""Coordinate search."""
