"""Sheets with one event a row."""
