"""Logs that stay on a Dask cluster: reading them into blocks of agents, and passes over those."""
