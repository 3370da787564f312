"""From a file or a name to a table of rows, a networkx graph and a sparse matrix."""
