"""The figures of nulls, latencies, reliability, dynamics, models and sensitivity."""
