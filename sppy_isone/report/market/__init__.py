"""A simulation's pictures."""
