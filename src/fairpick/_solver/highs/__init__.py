"""Models for HiGHS, and the child process that solves them."""
