"""Exact methods: each finds a best selection and vouches for it."""
