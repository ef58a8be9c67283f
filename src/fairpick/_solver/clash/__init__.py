"""What is said once requirements are proved impossible: which of them clash, and what change would do."""
