"""The paper's figures 1 to 5, after their captions. Figures 6 to 8 are the workflow's own."""
