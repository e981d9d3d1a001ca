"""From what an order says to the parts that must be cut."""
