"""How long a setup takes. The schedule, the search and a plan's figures all ask here."""

from decimal import Decimal
from typing import NamedTuple

SECONDS_IN_A_MINUTE = 60


class Pace(NamedTuple):
    """A machine's times for one material, of which it cuts a `book` of so many pieces at once."""

    setup_minutes: Decimal
    cycle_minutes: Decimal
    cut_seconds: Decimal
    book: int

    def books(self, pieces: int) -> int:
        return (pieces + self.book - 1) // self.book

    def cutting_minutes(self, pieces: int, cuts: int) -> Decimal:
        """From the end of setting up until so many pieces of a pattern are cut. A book's pieces are done together."""
        books = self.books(pieces)
        return books * self.cycle_minutes + books * cuts * self.cut_seconds / SECONDS_IN_A_MINUTE

    def minutes(self, pieces: int, cuts: int) -> Decimal:
        """The whole setup."""
        return self.setup_minutes + self.cutting_minutes(pieces, cuts)
