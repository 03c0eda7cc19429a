# The report, the methods text, maps and provenance.
