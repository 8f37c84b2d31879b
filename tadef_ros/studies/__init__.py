"""Monte Carlo studies. Only `engine` imports Numba."""
