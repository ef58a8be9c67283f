"""Questions that take several solves: curves, forced candidates and alternatives."""
