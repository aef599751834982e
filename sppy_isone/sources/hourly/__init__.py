"""Readers of hourly load, wind output and wind speed, all brought to UTC."""
