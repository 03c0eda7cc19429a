"""The analysis of a cohort, stage by stage: from the readers' arrays to result tables."""
