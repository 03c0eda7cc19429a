"""The example ``simulated``: ``truth`` says what is planted, and ``cohort`` makes the data."""
