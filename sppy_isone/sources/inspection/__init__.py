"""Says what a case folder or a data file holds."""
