"""One handler for each event type. Every module here is loaded."""
