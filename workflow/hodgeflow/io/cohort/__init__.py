"""Finding a study's runs, and the files that belong to each."""
