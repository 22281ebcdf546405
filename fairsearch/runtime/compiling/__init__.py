"""Kernels: hot loops that take records and flat arrays by name, allocate nothing, and are compiled once.

Importing numba and opening its own cache takes longer than most searches. So numba compiles a kernel in a
process of its own, as a C function over pointers, and the object code is cached and loaded by llvmlite alone.
"""
