"""How fast the API answers as the ledger grows. docs/load.md has the method and the figures."""
