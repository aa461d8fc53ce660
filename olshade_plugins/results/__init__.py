"""Outcomes coming in, and results, tables and statistics going out."""
