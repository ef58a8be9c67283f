"""One reader for each kind of input. Each ends in a `Raw`: a table of pairs and its two sides."""
