"""Finds commitments, proves bounds on them, and dispatches them."""
