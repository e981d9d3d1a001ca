"""A typed client of the REST API, for connectors. It needs only msgspec, and docs/client.md describes it."""

from .client import Client
from .errors import NoAnswerError, RefusedError
from .replies import EventReply, LotReply, OrderDates, OrderReply, StockItemReply, Trace

__all__ = [
    "Client",
    "EventReply",
    "LotReply",
    "NoAnswerError",
    "OrderDates",
    "OrderReply",
    "RefusedError",
    "StockItemReply",
    "Trace",
]
