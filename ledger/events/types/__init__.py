"""The event types. Every module here is loaded into the catalogue."""
