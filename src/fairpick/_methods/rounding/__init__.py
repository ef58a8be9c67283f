"""The paper's randomised roundings of a fractional point."""
