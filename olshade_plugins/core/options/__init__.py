"""What users may choose, and the checks and limits on it."""
