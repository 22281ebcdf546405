"""Checking what others claim: allocations and certificates."""
