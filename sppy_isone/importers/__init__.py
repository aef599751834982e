"""Other tools' systems as cases, one module a format. `formats.py` is the way in."""
