"""What a reviewer asks for: nulls, latencies, reliability, models and sensitivity, as tables."""

TEMPLATE_SUBJECTS = 64
"""The most subjects that the latency template is fitted to."""
