"""What tests, benchmarks and validation share: made-up data, textbook formulas and runners."""
