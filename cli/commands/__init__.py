"""The commands. Every module here is loaded at start, so each imports what is heavy inside its functions."""
