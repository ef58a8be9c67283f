"""Local search, and the threads that run it beside the bounds."""
