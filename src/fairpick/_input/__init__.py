"""From files and frames to an instance."""
