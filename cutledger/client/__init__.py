"""A typed client of the REST API, for connectors. It needs only msgspec, and docs/client.md describes it."""

from .client import Client
from .errors import NoAnswerError, RefusedError
from .replies import Event, Lot, Order, OrderDates, StockItem, Trace

__all__ = ["Client", "Event", "Lot", "NoAnswerError", "Order", "OrderDates", "RefusedError", "StockItem", "Trace"]
