"""A seeded search for false bounds and false costs: every solver path against the extensive form."""
