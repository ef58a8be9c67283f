"""What every method runs on: the budget, the incumbent, threads, kernels and the tuned numbers."""
