"""The official documents. Each is built as plain data, and one template sets them all."""
