"""Benchmarks methods and settings against each other: `sppy-isone compare`."""
