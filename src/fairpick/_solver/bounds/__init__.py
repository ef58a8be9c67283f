"""Lower bounds on the max load, and the evidence for them."""
