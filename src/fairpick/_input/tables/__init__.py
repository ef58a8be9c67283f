"""Tables: from a file or a frame to columns, and expressions over them."""
