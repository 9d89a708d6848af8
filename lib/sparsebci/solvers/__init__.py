"""Matrices in, matrices out: the optimisation behind each method, in NumPy and SciPy alone."""
