"""The ledger in the formats that other people ask for."""
