"""The JSON routes under /api/v1. The `router` of every module here is mounted."""
