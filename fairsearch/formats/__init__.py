"""Readers and writers. Every file is read through `text` and written atomically."""
