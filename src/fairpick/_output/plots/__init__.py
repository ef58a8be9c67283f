"""Charts and maps on Matplotlib axes."""
