"""Fast allocators, which promise a complete allocation but not the least c."""
