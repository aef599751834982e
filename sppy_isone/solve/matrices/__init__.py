"""The Pyomo model as sparse matrices, and HiGHS on those matrices."""
