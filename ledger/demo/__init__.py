"""A worked supply chain of fictional companies."""
