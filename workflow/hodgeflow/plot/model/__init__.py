"""A model's figure, a module for each of its parts."""
