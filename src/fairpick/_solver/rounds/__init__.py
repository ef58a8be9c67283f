"""Solving on a working set of agents, with passes over everyone: in memory, or on a cluster."""
