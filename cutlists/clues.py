"""What a heading that plays no role hints at. A hint alone decides nothing: it only raises or spares a question."""

import re

from .cells import folded
from .contents import mentions
from .headers import is_idle
from .vocabulary import COUNT_WORDS, HEADER_WORDS, SIZE_WORDS, STOCK_WORDS, TOTAL_WORDS, TURNING_STEMS

# Such as "(0 = No / 1 = Yes)".
_LEGEND = re.compile(r"\b0 ?=.*\b1 ?=")
_STOCK_NUMBERS = ("part number", "part no", "part #")


def may_count(heading: str) -> bool:
    """Such as "Total", "Per cabinet" and "Qty per room"."""
    words = folded(heading).split()
    if "per" in words[1:]:
        return words[0] in HEADER_WORDS["quantity"]
    return words[:1] == ["per"] or " ".join(words) in (*COUNT_WORDS, *TOTAL_WORDS)


def may_name_stock(heading: str) -> bool:
    """Such as "Sheet", "Cut from" and "Finish", but not "Room code"."""
    words = folded(heading).split()
    others = " ".join(word for word in words if word not in STOCK_WORDS)
    return folded(heading) in _STOCK_NUMBERS or (mentions(heading, STOCK_WORDS) and not is_idle(others))


def speaks_of_turning(heading: str) -> bool:
    return _LEGEND.search(heading) is not None or any(stem in folded(heading) for stem in TURNING_STEMS)


def speaks_of(size: str, heading: str) -> bool:
    """Whether one of its words is that size, as in "Length incl. allowance"."""
    return any(SIZE_WORDS.get(word) == size for word in folded(heading).split() if len(word) > 3)
