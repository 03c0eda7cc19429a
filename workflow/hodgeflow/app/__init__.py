"""What users call: the commands, the analysis in Python, and its results."""
