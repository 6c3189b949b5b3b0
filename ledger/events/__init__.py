"""Event types: the one source for validation, OpenAPI, sheet columns and forms."""
