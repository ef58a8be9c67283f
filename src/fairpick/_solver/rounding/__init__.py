"""The paper's linear relaxations, and its randomised roundings of them."""
