"""The pages that clients poll are worked out once for each state of the log, and then given again from memory.

The read tables follow from the log alone, so a page can have changed only if the log's last hash has, or the time.
"""

from collections import OrderedDict
from dataclasses import replace
from threading import Lock
from weakref import WeakValueDictionary

from django.utils import timezone

from api.operations import Call, Operation
from api.replies import Reply
from eventlog import rows

# What the clock alone changes, such as an order that becomes late, or a rebuild, shows after so long at the latest.
KEPT_SECONDS = 1
MOST_PAGES = 32
MOST_BYTES_A_PAGE = 2**20

# By address: the log's hash and the span of time that it holds for, and the page. The oldest comes first.
_pages: OrderedDict[str, tuple[tuple[str, float], Reply]] = OrderedDict()
# Those who ask for a page while it is being worked out wait for that, instead of all working it out.
_at_work: "WeakValueDictionary[str, Lock]" = WeakValueDictionary()
_lock = Lock()


def remembering(operation: Operation, unless: str = "false") -> Operation:
    """For a GET whose reply is the same for every caller. While the SQL condition `unless` holds, it is not kept."""

    def handler(call: Call) -> Reply:
        head = rows.fetch(f"SELECT hash FROM eventlog_head WHERE NOT ({unless})")
        if not head:
            return operation.handler(call)
        address, state = call.url_with(), (head[0][0], timezone.now().timestamp() // KEPT_SECONDS)
        with _lock:
            at_work = _at_work.setdefault(address, Lock())
        with at_work:
            if (known := _pages.get(address)) and known[0] == state:
                return known[1]
            reply = operation.handler(call)
            if len(reply.content) <= MOST_BYTES_A_PAGE:
                _keep(address, state, reply)
            return reply

    return replace(operation, handler=handler)


def _keep(address: str, state: tuple[str, float], reply: Reply) -> None:
    with _lock:
        _pages[address] = state, reply
        _pages.move_to_end(address)
        if len(_pages) > MOST_PAGES:
            _pages.popitem(last=False)
