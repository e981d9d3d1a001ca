"""How fast the API answers as the ledger grows. docs/benchmarks.md has the method."""
