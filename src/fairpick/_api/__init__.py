"""The public functions: from keywords to a problem and a run."""
