"""Replayed state as the JSON that commands, routes and pages show."""
