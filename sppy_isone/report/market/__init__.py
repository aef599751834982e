"""A simulation's figures."""
