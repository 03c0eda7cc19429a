# The same analysis with one setting changed at a time.
