"""Time limits, child processes, progress and files."""
