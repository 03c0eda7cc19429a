"""One module a file format: each turns a file into a labelled matrix, as it is stored."""
