"""Scenarios: windows of history and their reduction (section VI-A), and ensembles of forecast errors."""
