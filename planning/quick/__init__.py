"""Quick jobs: from a list of parts to layouts and a price without master data, and from there to an order."""
