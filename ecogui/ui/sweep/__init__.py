"""The Sweep tab: one parameter over a range."""
