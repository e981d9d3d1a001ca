"""The one file that says where the two servers are, which products are stock, and what parts the others need."""

import tomllib
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from cutledger.client.transport import server_address

Body = dict[str, Any]


class SetupError(Exception):
    """Nothing can be done until a person mends the file, a password or a token."""


class CutledgerServer(Struct, forbid_unknown_fields=True):
    url: str


class TrytonServer(Struct, forbid_unknown_fields=True):
    url: str
    database: str
    user: str
    warehouse: str = "WH"
    order_prefix: str = "MO-"
    ignore: list[str] = []


class _File(Struct, forbid_unknown_fields=True):
    cutledger: CutledgerServer
    tryton: TrytonServer
    materials: dict[str, Body] = {}
    stock: dict[str, Body] = {}
    products: dict[str, Body] = {}


@dataclass(frozen=True)
class StockEntry:
    """`per_piece` is how much of the product's own unit in Tryton one piece holds, such as 6 for metres."""

    body: Body
    per_piece: Decimal


@dataclass(frozen=True)
class MappingFile:
    """`stock` and `products` are by Tryton's product code. Their bodies are those of REST, which checks them."""

    cutledger: CutledgerServer
    tryton: TrytonServer
    materials: dict[str, Body]
    stock: dict[str, StockEntry]
    products: dict[str, Body]

    def ignores(self, code: str) -> bool:
        return any(fnmatchcase(code, pattern) for pattern in self.tryton.ignore)


def read_mapping(path: Path) -> MappingFile:
    try:
        tables = tomllib.loads(_decoded(path.read_bytes()), parse_float=Decimal)
        file = msgspec.convert(tables, _File)
    except OSError as error:
        raise SetupError(f"Cannot read {path}: {error.strerror}. docs/tryton.md shows what it should hold") from None
    except UnicodeError:
        raise SetupError(f"{path} must be saved as UTF-8") from None
    except (tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        raise SetupError(f"{path}: {str(error).replace('`$.', '`')}") from None
    for name, url in (("cutledger", file.cutledger.url), ("tryton", file.tryton.url)):
        try:
            server_address(url)
        except ValueError as error:
            raise SetupError(f"{path}: {name}.url {error}") from None
    if both := sorted(file.stock.keys() & file.products.keys()):
        raise SetupError(f"{path}: {both[0]} is under both stock and products")
    stock = {code: _stock_entry(path, code, body) for code, body in file.stock.items()}
    return MappingFile(file.cutledger, file.tryton, file.materials, stock, file.products)


def _decoded(content: bytes) -> str:
    """Windows editors mark their files, as UTF-8 or as UTF-16."""
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def _stock_entry(path: Path, code: str, body: Body) -> StockEntry:
    per_piece = body.pop("per_piece", 1)
    if type(per_piece) not in (int, Decimal) or not Decimal(per_piece).is_finite() or per_piece <= 0:
        raise SetupError(f"{path}: stock.{code}.per_piece must be a number above 0")
    if "cost" in body:
        raise SetupError(f"{path}: stock.{code}.cost must be left out, since Tryton owns the price")
    return StockEntry(body, Decimal(per_piece))
