"""The current state, and the threads that compute from it. No widgets."""
