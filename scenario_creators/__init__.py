"""Model modules that follow the conventions of mpi-sppy."""
