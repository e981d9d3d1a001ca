"""What the connector remembers, in one SQLite file: its cursors, the moves that it knows, and what it has to send."""

import sqlite3
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from .mapping import SetupError

FORMAT = 1
_TABLES = f"""
    CREATE TABLE note (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE move (
        id INTEGER PRIMARY KEY, sku TEXT NOT NULL, lot TEXT NOT NULL, amount TEXT NOT NULL,
        books_cutting INTEGER NOT NULL
    );
    CREATE INDEX move_of_sku ON move (sku);
    CREATE TABLE stock (sku TEXT, lot TEXT, amount TEXT NOT NULL, PRIMARY KEY (sku, lot));
    CREATE TABLE booking (
        key TEXT PRIMARY KEY, sku TEXT NOT NULL, lot TEXT NOT NULL, pieces INTEGER NOT NULL, unit_cost TEXT,
        reference TEXT NOT NULL
    );
    CREATE TABLE link (production INTEGER PRIMARY KEY, key TEXT NOT NULL, ended INTEGER NOT NULL);
    CREATE TABLE todo (kind TEXT, key TEXT, PRIMARY KEY (kind, key));
    PRAGMA user_version = {FORMAT};
"""


class KnownMove(NamedTuple):
    """`amount` is what it added to the warehouse, in the product's unit. One that `books_cutting` was not sent."""

    id: int
    lot: str
    amount: Decimal
    books_cutting: bool


class PendingBooking(NamedTuple):
    """A receipt, or with negative `pieces` a withdrawal, that Cutledger has not yet confirmed. `lot` may be empty."""

    key: str
    sku: str
    lot: str
    pieces: int
    unit_cost: Decimal | None
    reference: str


class Memory:
    """Each method is stored at once, unless it is called within `together`."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._sql = database.execute

    @contextmanager
    def together(self) -> Iterator[None]:
        self._sql("BEGIN")
        try:
            yield
        except BaseException:
            self._sql("ROLLBACK")
            raise
        self._sql("COMMIT")

    def note(self, name: str) -> str | None:
        row = self._sql("SELECT value FROM note WHERE name = ?", [name]).fetchone()
        return row[0] if row else None

    def set_note(self, name: str, value: str) -> None:
        self._sql("REPLACE INTO note VALUES (?, ?)", [name, value])

    def todo(self, kind: str) -> list[str]:
        return [key for (key,) in self._sql("SELECT key FROM todo WHERE kind = ? ORDER BY rowid", [kind])]

    def add_todo(self, kind: str, key: str) -> None:
        self._sql("INSERT OR IGNORE INTO todo VALUES (?, ?)", [kind, key])

    def tick_off(self, kind: str, key: str) -> None:
        self._sql("DELETE FROM todo WHERE kind = ? AND key = ?", [kind, key])

    def move(self, move: int) -> KnownMove | None:
        row = self._sql("SELECT lot, amount, books_cutting FROM move WHERE id = ?", [move]).fetchone()
        return KnownMove(move, row[0], Decimal(row[1]), bool(row[2])) if row else None

    def moves(self, sku: str) -> set[int]:
        return {move for (move,) in self._sql("SELECT id FROM move WHERE sku = ?", [sku])}

    def add_move(self, sku: str, move: KnownMove) -> None:
        self._add_stock(sku, move.lot, move.amount)
        row = [move.id, sku, move.lot, str(move.amount), move.books_cutting]
        self._sql("INSERT INTO move VALUES (?, ?, ?, ?, ?)", row)

    def remove_move(self, sku: str, move: KnownMove) -> None:
        self._add_stock(sku, move.lot, -move.amount)
        self._sql("DELETE FROM move WHERE id = ?", [move.id])

    def _add_stock(self, sku: str, lot: str, amount: Decimal) -> None:
        row = self._sql("SELECT amount FROM stock WHERE sku = ? AND lot = ?", [sku, lot]).fetchone()
        self._sql("REPLACE INTO stock VALUES (?, ?, ?)", [sku, lot, str(Decimal(row[0] if row else 0) + amount)])

    def forget_stock(self, sku: str, moves: Iterable[int]) -> None:
        """Also these `moves`, which may be known under a code that their product had before."""
        self._sql("DELETE FROM move WHERE sku = ?", [sku])
        self._sql("DELETE FROM stock WHERE sku = ?", [sku])
        self._sql("DELETE FROM booking WHERE sku = ?", [sku])
        for move in moves:
            self._sql("DELETE FROM move WHERE id = ?", [move])

    def stock(self, sku: str) -> dict[str, Decimal]:
        """What the known moves leave in Tryton's warehouse, by lot. A lot that is used up stays listed."""
        return {lot: Decimal(amount) for lot, amount in self._sql("SELECT lot, amount FROM stock WHERE sku = ?", [sku])}

    def add_booking(self, sku: str, lot: str, pieces: int, unit_cost: Decimal | None, reference: str) -> None:
        """Its key is stored before it is sent, so that it is done once however often it is sent."""
        cost = None if unit_cost is None else str(unit_cost)
        row = [f"tryton {uuid.uuid4()}", sku, lot, pieces, cost, reference]
        self._sql("INSERT INTO booking VALUES (?, ?, ?, ?, ?, ?)", row)

    def bookings(self, sku: str) -> list[PendingBooking]:
        rows = self._sql("SELECT * FROM booking WHERE sku = ? ORDER BY rowid", [sku])
        return [
            PendingBooking(key, sku, lot, pieces, None if cost is None else Decimal(cost), reference)
            for key, sku, lot, pieces, cost, reference in rows
        ]

    def unsent(self, sku: str) -> Counter[str]:
        pieces: Counter[str] = Counter()
        for booking in self.bookings(sku):
            pieces[booking.lot] += booking.pieces
        return pieces

    def remove_booking(self, booking: PendingBooking) -> None:
        self._sql("DELETE FROM booking WHERE key = ?", [booking.key])

    def links(self) -> dict[int, str]:
        """The order of each production that is still under way."""
        return dict(self._sql("SELECT production, key FROM link WHERE NOT ended"))

    def was_linked(self, production: int) -> bool:
        return bool(self._sql("SELECT 1 FROM link WHERE production = ?", [production]).fetchone())

    def link(self, production: int, key: str) -> None:
        self._sql("REPLACE INTO link VALUES (?, ?, 0)", [production, key])

    def unlink(self, production: int) -> None:
        self._sql("DELETE FROM link WHERE production = ?", [production])

    def end_link(self, production: int) -> None:
        self._sql("UPDATE link SET ended = 1 WHERE production = ?", [production])


@contextmanager
def remembering(path: Path, *, dry_run: bool) -> Iterator[Memory]:
    """Holds the file's lock, which ends with the process. A dry run works on a copy, and makes no file."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
        try:
            stored = sqlite3.connect(":memory:" if dry_run and not path.exists() else path, 1, isolation_level=None)
        except sqlite3.Error as error:
            raise SetupError(f"Cannot use {path}: {error}") from None
        with closing(stored):
            _take(stored, path)
            if dry_run:
                stored.backup(copy)
            try:
                yield Memory(copy if dry_run else stored)
            except sqlite3.Error as error:  # such as a full disk
                raise SetupError(f"Cannot use {path}: {error}") from None


def _take(database: sqlite3.Connection, path: Path) -> None:
    try:
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version == 0:
            database.executescript(f"BEGIN; {_TABLES} COMMIT")
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise SetupError(f"Another connector is using {path}. Stop it first") from None
        raise SetupError(f"Cannot use {path}: {error}") from None
    if version > FORMAT:
        raise SetupError(f"{path} was written by a later version of Cutledger")
