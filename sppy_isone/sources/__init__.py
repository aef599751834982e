"""Readers of outside formats, downloads, and the built-in stand-in system."""
