"""Exact answers about one instance: a file for each back end, share bounds, and the portfolio."""
