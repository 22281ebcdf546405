"""A checked proof, put into words."""
