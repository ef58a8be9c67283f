"""Holds a saved result against its input: a file for each kind of claim."""
