"""The `cerna` command."""
