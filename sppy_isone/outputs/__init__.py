"""Writing files whole, and guarding the folders that they go in."""
