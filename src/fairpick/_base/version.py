"""The version of the package."""

__version__ = "0.3.0"
FORMAT = 3  # of saved results
