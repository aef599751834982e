"""A power system with its scenarios, and the rules that it obeys. No Pyomo, and no files."""
