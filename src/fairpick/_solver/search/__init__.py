"""Local search: the primal heuristics, which find selections and prove nothing."""
