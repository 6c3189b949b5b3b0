"""Checks an export with nothing but a public key."""
