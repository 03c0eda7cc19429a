"""What a reviewer asks for: nulls, latencies, reliability, models and sensitivity, as tables."""
