"""Alembic migrations. `database.py` runs them when a ledger is opened."""
