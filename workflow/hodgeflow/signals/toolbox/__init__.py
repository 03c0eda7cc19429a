"""The tutorial's methods that a study does not use."""
