"""Each module here finds one family of doubts, and is loaded by itself."""
