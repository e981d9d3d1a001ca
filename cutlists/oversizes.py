"""Notices sizes before planing or trimming, under headings that are not known for those."""

from decimal import Decimal

from .cells import Row, shown
from .clues import speaks_of
from .columns import Columns
from .contents import Contents
from .errors import Fault
from .headers import heading, is_idle

# Such a size is at most this many times the finished one.
LARGEST_OVERSIZE = Decimal("1.5")


def question_of_oversize(columns: Columns, rows: list[Row], at: int, unused: dict[int, Contents]) -> Fault | None:
    """A second length that is always a little larger may be the one to cut, and its width with it."""

    def is_oversize(role: str, place: int) -> bool:
        text = columns.headings[place]
        if role not in columns.index or not speaks_of(role, text) or is_idle(text) or heading(text).ranks:
            return False
        return _is_a_little_larger(unused[place].sizes, Contents(rows, columns.index[role]).sizes)

    if columns.as_cut or not is_oversize("length", at):
        return None
    take = f"length={columns.key(at)}"
    widths = [place for place in unused if is_oversize("width", place)]
    if widths:
        take += f",width={columns.key(widths[0])}"
    message = f"it is a little longer than {shown(columns.name('length'))}, and could be the size to cut"
    return Fault(message, None, columns.names[at], "column", (take, f"ignore={columns.key(at)}"))


def _is_a_little_larger(sizes: list[Decimal], used: list[Decimal]) -> bool:
    is_stock = len(set(sizes)) == 1 < len(set(used))
    if len(sizes) != len(used) or sizes == used or is_stock:
        return False
    return all(own <= size <= own * LARGEST_OVERSIZE for own, size in zip(used, sizes, strict=True))
