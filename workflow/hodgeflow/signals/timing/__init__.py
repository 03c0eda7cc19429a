"""Latencies, waves, and what they leave of the flow."""
