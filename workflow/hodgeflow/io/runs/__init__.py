"""Reading one run: its series, and what was recorded with it or done to it."""
