"""From an answer to text, a page, plots and files."""
