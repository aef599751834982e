"""Readers of hourly load, wind and solar output, and wind speed, all brought to UTC."""
