"""Tables, LaTeX and pictures."""
