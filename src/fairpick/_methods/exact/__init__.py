"""Methods that prove the optimum when they finish."""
