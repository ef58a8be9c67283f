"""Presolve: compiles a question into a problem, and shrinks that without changing its optimum."""
