"""Variables, their grids, and the way to and from the unit cube."""
