"""What a row of each type may leave out. Every module here is loaded."""
