"""Trips, and the control document (DeCA) that Spanish law asks of each. They live beside the log."""
