"""One reader for each kind of input. Each ends in a `Raw`: a table of pairs and its two sides."""

# By format: a function of the content and the options, which gives `Parts` or a `Raw`. Any other
# file is a table, whose own formats are in `tables.loaders`.
READERS = {
    ".npz": "matrices:read_npz",
    ".mtx": "matrices:read_matrix_market",
    ".json": "sets:read_json",
    ".hif": "sets:read_json",
    ".cat": "ballots:read_ballots",
    ".hgr": "set_lines:read_hypergraph",
    ".pb": "pabulib:read_budget",
    **dict.fromkeys([".dimacs", ".mis", ".gph", ".clq", ".col"], "graphs:read_graph"),
}
