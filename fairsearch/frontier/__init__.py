"""Counterexamples, shrinking, existence proofs and campaigns."""
