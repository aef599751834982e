"""Stochastic and deterministic unit commitment, its markets, and wind from turbines."""
