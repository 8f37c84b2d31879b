"""Kinematics, link, referee and the loop that joins them. Numba can compile all but `pilot`."""
