"""Readers of lists of wind plants: the EIA's, ISO New England's, and the user's own."""
