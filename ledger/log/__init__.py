"""Canonical bytes, signatures, the Merkle tree and checkpoints. Knows nothing of timber."""
