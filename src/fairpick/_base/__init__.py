"""What every layer needs: errors, the naming of options in messages, and safe files."""
