"""For each objective, the stages that answer it beyond enumeration. They load Numba."""
