"""What an answer means: who bears it, how it compares, and what to beware of."""
