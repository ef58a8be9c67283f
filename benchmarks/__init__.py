"""Measurements of fairpick beside general solvers. docs/performance.md has the results."""
