"""The Map tab: two parameters."""
