"""Branch and cut on the master's LP, with the open nodes shared out among the ranks."""
