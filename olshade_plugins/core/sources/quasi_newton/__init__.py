"""The quasi-Newton source: descents along gradients from finite differences, in a learned metric."""
