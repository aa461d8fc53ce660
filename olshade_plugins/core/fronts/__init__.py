"""Several objectives: which results dominate which, how far each leads the others, and the front."""
