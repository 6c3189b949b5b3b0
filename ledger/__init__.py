"""The ledger: log, rules, storage and audit."""
