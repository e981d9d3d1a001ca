"""What a heading that plays no role hints at. A hint alone decides nothing: it only raises or spares a question."""

import re

from .cells import folded
from .contents import mentions
from .headers import is_idle
from .vocabulary import (
    ADDITION_WORDS,
    ALLOWANCE_STEMS,
    COUNT_WORDS,
    EDGE_WORDS,
    FINISH_WORDS,
    HEADER_WORDS,
    SET_WORDS,
    SIZE_LETTERS,
    SIZE_WORDS,
    STOCK_WORDS,
    TOTAL_WORDS,
    TURNING_STEMS,
)

# Such as "(0 = No / 1 = Yes)".
_LEGEND = re.compile(r"\b0 ?=.*\b1 ?=")
_STOCK_NUMBERS = ("part number", "part no", "part #")


def may_count(heading: str) -> bool:
    """Such as "Total", "Per cabinet" and "Qty per room"."""
    words = folded(heading).split()
    if "per" in words[1:]:
        return words[0] in HEADER_WORDS["quantity"]
    return words[:1] == ["per"] or " ".join(words) in (*COUNT_WORDS, *TOTAL_WORDS)


def is_per_set(heading: str) -> bool:
    return "per" in folded(heading).split() and may_count(heading)


def may_multiply(heading: str) -> bool:
    """Such as "Sets", "No. of cabinets" and "Cabinet qty", but not "Cabinet no." or "Qty per cabinet"."""
    words = folded(heading).split()
    if "per" in words:
        return False
    others = " ".join(word for word in words if word not in HEADER_WORDS["quantity"])
    counts_sets = others != " ".join(words) and others in (*HEADER_WORDS["assembly"], "set", "unit", "kit")
    return counts_sets or _is_about(heading, SET_WORDS)


def speaks_of_allowance(heading: str) -> bool:
    """Such as "Oversize", "Längenzugabe" and "Extra", but not "Extra cost"."""
    return any(stem in folded(heading) for stem in ALLOWANCE_STEMS) or _is_about(heading, ADDITION_WORDS)


def sides_named(heading: str) -> set[str]:
    """The sizes that a heading names by a letter, a word or the start of one."""
    words = folded(heading).split()
    sides = {SIZE_LETTERS[word] for word in words if word in ("l", "w", "b", "t")}
    for name, side in SIZE_WORDS.items():
        if (len(name) > 3 or not name.isascii()) and any(word.startswith(name) for word in words):
            sides.add(side)
    return sides - {"size"}


def speaks_of_finish(heading: str) -> str | None:
    """The role for a heading such as "Finish" or "Board colour", but none for "Edge colour" or "Finish length"."""
    if sides_named(heading) or mentions(heading, frozenset(EDGE_WORDS)):
        return None
    return next((role for role, words in FINISH_WORDS.items() if _is_about(heading, words)), None)


def _is_about(heading: str, known: frozenset[str]) -> bool:
    """Whether it has one of the words, and no other that makes it idle."""
    others = " ".join(word for word in folded(heading).split() if word not in known)
    return mentions(heading, known) and not is_idle(others)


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
