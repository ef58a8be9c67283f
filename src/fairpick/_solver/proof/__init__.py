"""The prover: branch and bound, part by part, that records a certificate as it goes."""
