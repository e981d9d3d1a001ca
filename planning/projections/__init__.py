"""Event to row. Importing this package registers every projection of planning."""

from planning.projections import bands, masters, moves, orders, plans, setups, spares, spoilage

__all__ = ["bands", "masters", "moves", "orders", "plans", "setups", "spares", "spoilage"]
