"""One question about a model in each module, answered by pure functions."""
