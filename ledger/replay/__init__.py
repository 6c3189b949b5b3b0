"""The one pure replay: whether an event is allowed, and what follows from it."""
