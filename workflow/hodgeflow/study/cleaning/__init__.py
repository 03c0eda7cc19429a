"""From a subject's files to one cleaned series."""
