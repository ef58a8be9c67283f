"""Results, instances and models as files."""
