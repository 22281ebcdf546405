"""A user's own allocation algorithm: an ordinary Python function."""
