"""Complexes, ways to build them, and their operators."""
