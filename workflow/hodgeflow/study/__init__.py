"""The analysis of a cohort: subjects, measures and tables, and the stages that make them."""
