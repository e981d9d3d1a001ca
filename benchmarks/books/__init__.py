"""What the stock's books cost: with many layers, in an upgrade, and in reports on a large ledger."""
