"""Event to row. Importing this package registers every projection of the inventory.

They read only the inventory's own tables, so that `eventlog.refill` can fill those from its events alone.
"""

from inventory.projections import masters, movements, supply

__all__ = ["masters", "movements", "supply"]
