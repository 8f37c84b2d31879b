"""The mathematics of Bajpai, Sinha and Kumar, arXiv:2510.02087, as pure functions of floats.

The nodes call these functions as plain Python and the study engine compiles the same ones,
so they use only what Numba supports: `math`, floats and named tuples.
"""
