"""A page of orders is put together from each order's JSON, which is built once for each state of the order.

Every event that changes an order's parts also rewrites the order's row. So a page needs only the rows' stamps, and a
write elsewhere in the ledger costs it nothing.
"""

from collections import OrderedDict
from collections.abc import Sequence
from threading import Lock
from typing import Any

import msgspec
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from api import bodies, exact
from eventlog.rows import load
from planning.models import Order
from planning.supply.trouble import orders_lacking_stock

MOST_ORDERS = 4000
MOST_BYTES_AN_ORDER = 4000

# By key: the row's stamp, and its JSON without the closing brace. The oldest comes first.
_built: OrderedDict[str, tuple[Any, bytes]] = OrderedDict()
_lock = Lock()
_ENDINGS = {True: b',"lacks_stock":true}', False: b',"lacks_stock":false}'}


def stamped(orders: QuerySet) -> QuerySet:
    """`xmin` is the transaction that wrote the row. A rebuild or a restore changes it, and may keep the version."""
    with_xmin = orders.annotate(xmin=RawSQL("planning_order.xmin::text", []))
    return with_xmin.values_list("pk", "key", "version", "parts_open", "parts_uncut", "xmin", named=True)


def show(rows: Sequence[Any]) -> list[Any]:
    """For `stamped` rows, within the snapshot that read them. `lacks_stock` changes without the order."""
    stamps = {row.key: (row.version, row.xmin) for row in rows}
    texts = {key: known[1] for key, stamp in stamps.items() if (known := _built.get(key)) and known[0] == stamp}
    if changed := list(load(Order, stamps.keys() - texts.keys()).values()):
        fresh = {body["key"]: exact.encode(body)[:-1] for body in bodies.orders_with_lines(changed)}
        _keep(stamps, fresh)
        texts |= fresh
    lacking = orders_lacking_stock(rows)
    return [msgspec.Raw(texts[key] + _ENDINGS[key in lacking]) for key in stamps]


def _keep(stamps: dict[str, Any], texts: dict[str, bytes]) -> None:
    with _lock:
        _built.update({key: (stamps[key], text) for key, text in texts.items() if len(text) <= MOST_BYTES_AN_ORDER})
        while len(_built) > MOST_ORDERS:
            _built.popitem(last=False)
