"""From a problem to a result: method choice, reductions, and the final recomputation."""
