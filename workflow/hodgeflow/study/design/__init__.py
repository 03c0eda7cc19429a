"""From a model of the config and the participants table to the numbers of a design."""
