"""Scenarios: windows cut from history, and their reduction (section VI-A)."""
