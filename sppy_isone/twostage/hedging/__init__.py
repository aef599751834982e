"""Progressive hedging on mpi-sppy."""
