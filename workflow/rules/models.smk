# Group questions: the models of the config.
