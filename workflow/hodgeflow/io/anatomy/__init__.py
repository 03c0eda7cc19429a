"""Regions, atlases, surfaces and connectomes."""
