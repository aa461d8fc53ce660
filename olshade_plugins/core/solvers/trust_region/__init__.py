"""The trust region: local models round a good point, and steps to their minimum."""
