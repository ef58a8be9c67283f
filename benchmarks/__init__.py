"""Measurements of fairpick beside general solvers. docs/concepts/performance.md has the results."""
