"""Scripts that keep the project: none is part of the package."""
