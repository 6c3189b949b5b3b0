"""Turns rows that name lots and parties into statements ready to sign."""
