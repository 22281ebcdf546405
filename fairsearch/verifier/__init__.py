"""The trusted base: checks certificates with the standard library alone.

This folder imports nothing from the rest of fairsearch, and has its own reader and its own envy
arithmetic on purpose. Copy it anywhere and run `python -m verifier CERTIFICATE`.

The formulas built here are part of certificate format 1: a change to any clause, or to their order,
makes stored proofs fail, and so needs a new format version beside this one.
"""
