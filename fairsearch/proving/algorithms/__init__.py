"""Whether a user's algorithm always gives a fair allocation: by all its paths, or else on plain numbers."""
