"""Benchmarks of OLSHADE-CS against its peers. Run `python -m benchmarks --help`."""
