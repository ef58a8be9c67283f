"""An answer in sentences and tables, which every front end shares."""
