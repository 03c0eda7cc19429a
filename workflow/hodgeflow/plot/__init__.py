"""Figures. This package draws; it never computes a result."""
