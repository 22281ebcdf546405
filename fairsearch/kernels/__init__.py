"""Hot loops, compiled by numba. They take flat arrays and allocate nothing."""
