"""Compiles the simulation loop. Nothing else in the package imports Numba."""
