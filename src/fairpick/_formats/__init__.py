"""Files and frames to instances, and results to files."""
