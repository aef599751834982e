"""The case folder: its layout, reader and writer."""
