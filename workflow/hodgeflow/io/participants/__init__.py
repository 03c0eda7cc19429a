"""The participants table and its columns."""
