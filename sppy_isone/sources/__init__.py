"""Readers of published data files, downloads, the built-in stand-in system and the example case."""
