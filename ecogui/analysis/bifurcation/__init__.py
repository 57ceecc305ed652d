"""Where the behaviour of a model changes with its parameters, found by continuation."""
