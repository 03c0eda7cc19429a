"""Linear models, tested by permutation."""
