"""The self-contained HTML page, and the views of a notebook."""
