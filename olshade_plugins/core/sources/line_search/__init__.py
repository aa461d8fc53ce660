"""The line search: moves along one axis at a time through a good point."""
