"""What every step of a round works with: the two servers, the file, the memory, and the account that it gives."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from http import HTTPStatus

from cutledger.client import Client, RefusedError

from .mapping import MappingFile, SetupError
from .memory import Memory
from .rpc import Tryton, TrytonRefusedError

# The kinds of work that the memory keeps until they are done.
CHECK_SHELF = "check the shelf"
CHECK_ORDER = "check the order"
SET_WAITING = "set the production waiting again"


class UnmappableError(Exception):
    """One record cannot be carried over. It is named, and tried again in the next round."""


@dataclass(frozen=True)
class Warehouse:
    """Ids in Tryton. `locations` are all that lie within the warehouse."""

    id: int
    company: int
    currency: int
    locations: frozenset[int]
    picking: int
    production: int
    has_lots: bool


@dataclass(frozen=True)
class RawMaterial:
    """A Tryton product that is a stock item here, under its code. `cost_price` is for one of its own units."""

    sku: str
    product: int
    unit: int
    per_piece: Decimal
    cost_price: Decimal

    def pieces(self, amount: Decimal) -> int:
        pieces, rest = divmod(amount, self.per_piece)
        if rest:
            raise UnmappableError(
                f"{amount.normalize():f} is not a whole number of pieces of {self.per_piece}. "
                "Correct it in Tryton, or per_piece in the file"
            )
        return int(pieces)


@dataclass
class Sides:
    cutledger: Client
    tryton: Tryton
    warehouse: Warehouse
    mapping: MappingFile
    memory: Memory
    dry_run: bool
    tell: Callable[[str], None]
    problems: list[str] = field(default_factory=list)

    def do(self, what: str, write: Callable[[], object]) -> None:
        """Every write to either server goes through here, which is what makes a dry run safe."""
        if not self.dry_run:
            write()
        self.tell(what)

    @contextmanager
    def record(self, name: str) -> Iterator[None]:
        """What goes wrong with one record is named, and holds up no other."""
        try:
            yield
        except UnmappableError as error:
            self.problems.append(f"{name}: {error}")
        except TrytonRefusedError as error:
            self.problems.append(f"{name}: Tryton refused: {error}")
        except RefusedError as error:
            if error.status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
                raise SetupError(f"Cutledger refused the token: {error}") from None
            self.problems.append(f"{name}: Cutledger refused: {error}")
