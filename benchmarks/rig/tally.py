"""The clients' own books, written only from acknowledged answers. The audit holds Cutledger's against them."""

import threading
from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Tally:
    lots: Counter[tuple[str, str]] = field(default_factory=Counter)  # pieces on the shelf, by SKU and lot
    worth: Counter[str] = field(default_factory=Counter)  # what those pieces cost, by SKU
    received: Counter[str] = field(default_factory=Counter)  # pieces, by delivery
    machines: dict[int, str] = field(default_factory=dict)  # where each setup that was moved now stands
    revisions: dict[int, int] = field(default_factory=dict)  # the plan that took the place of each revised one
    _prices: dict[tuple[str, str], int] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def shelve(self, sku: str, lot: str, pieces: int, unit_cost: int, delivery: str | None) -> None:
        with self._lock:
            self._prices[sku, lot] = unit_cost
            self.lots[sku, lot] += pieces
            self.worth[sku] += pieces * unit_cost
            if delivery:
                self.received[delivery] += pieces

    def take(self, sku: str, lot: str, pieces: int) -> None:
        with self._lock:
            self.lots[sku, lot] -= pieces
            self.worth[sku] -= pieces * self._prices[sku, lot]

    def shelves(self) -> Counter[str]:
        pieces: Counter[str] = Counter()
        for (sku, _), count in self.lots.items():
            pieces[sku] += count
        return pieces
