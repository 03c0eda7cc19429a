"""Signals on a complex: making, decomposing and summarising them."""
