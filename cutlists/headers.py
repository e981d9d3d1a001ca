"""What one column heading may mean."""

import re
import unicodedata
from collections.abc import Container, Iterable
from functools import lru_cache
from typing import NamedTuple

from . import vocabulary
from .cells import Cell, folded
from .vocabulary import (
    AS_CUT,
    EDGE_SIDES,
    EDGE_WORDS,
    FILLERS,
    FINISHED,
    HEADER_WORDS,
    IDLE_WORDS,
    NUMBERED,
    SIZE_LETTERS,
    SIZE_ORDINALS,
    SIZE_WORDS,
    UNIT_WORDS,
)

# Ranks of a size's heading, best first.
CUT, PLAIN, FINAL, LETTER = range(4)
LONGEST_HEADING = 150

_BRACKETS = re.compile(r"\([^)]*\)?|\[[^\]]*\]?")
_CURRENCIES = re.compile(r" (?:in |en )?(?:eur|euro|usd|gbp|chf|ht|net|netto)$")
_PREFIXES = dict.fromkeys((*AS_CUT, *FINISHED, *FILLERS))
_EDGE_CODE = re.compile(r"[^\W\d][12]")
_THREE_CODES = re.compile(r"\(0 ?=([^/]*)/ ?1 ?=([^/]*)/ ?2 ?=")
_NUMBERED_SIZE = re.compile(r"([^\W\d]{2,})([123])")


class Heading(NamedTuple):
    """`ranks` holds each role that it may play; where columns compete for a role, the lowest rank wins.

    `qualified` is the size that it names beside a word that is not known, as in "Rebar length", and that word.
    """

    ranks: dict[str, int]
    unit: str | None
    qualified: tuple[str, str] | None = None


def heading(cell: Cell) -> Heading:
    return _heading(cell) if isinstance(cell, str) and len(cell) <= LONGEST_HEADING else Heading({}, None)


def unit_in(text: str) -> str | None:
    """The unit that a heading names. In "Length in mm", the last word is the one that counts."""
    tokens = folded(text).split()
    units = [UNIT_WORDS[token] for token in tokens if token in UNIT_WORDS]
    if units:
        return next((unit for unit in units if unit != "in"), "in")
    return "in" if re.search(r"[\"″”]|''", text) else "ft" if re.search(r"['′][\])]?$", text) else None


def stage_rank(tokens: list[str]) -> int:
    """Whether the words speak of the size as cut, as finished, or of neither."""
    return CUT if any(t in AS_CUT for t in tokens) else FINAL if any(t in FINISHED for t in tokens) else PLAIN


def phrase_of(text: str) -> str:
    """A heading's words, without what it says in brackets."""
    return folded(_BRACKETS.sub(" ", unicodedata.normalize("NFKC", text.replace("º", "°")))) or folded(text)


def is_idle(text: str) -> bool:
    """Whether the heading is about something that cannot change a plan, such as a weight or a note."""
    return not IDLE_WORDS.isdisjoint(folded(text).split())


@lru_cache(maxsize=2048)
def _heading(text: str) -> Heading:
    phrase = _CURRENCIES.sub("", phrase_of(text))
    if edge := _edge_role(phrase) or _edge_role(folded(text)):
        return Heading({edge: 0}, None)
    ranks = {role: known.index(phrase) for role, known in HEADER_WORDS.items() if phrase in known}
    for role in ("metres", "kg", "angle_left", "angle_right"):
        # The brackets matter in "Weight (kg)" and "Angle (left)".
        if folded(text) in HEADER_WORDS[role]:
            ranks[role] = 0
    if not ranks and _is_rotation_legend(text):
        ranks["rotate"] = len(HEADER_WORDS["rotate"])
    if "quantity" in ranks or _counts(phrase):
        doubtful = phrase in vocabulary.COUNT_IF_NUMBERS or phrase == "q"
        ranks["quantity"] = int(doubtful)
    # A price for each metre or kilogram is not the price of a piece.
    if "cost" in ranks and re.search(r"\b(?:m|m2|qm|lfm|ml|kg|t|lb|ft|ft2|sq)\b", folded(text)):
        del ranks["cost"]
    if size := _size_role(phrase, folded(text).split()):
        ranks[size[0]] = size[1]
    return Heading(ranks, unit_in(text), None if ranks or is_idle(text) else _qualified_size(phrase))


def _is_rotation_legend(text: str) -> bool:
    """In any language, MaxCut's heading ends as "(0 = No / 1 = Yes / 2 = Same As Material)" does."""
    found = _THREE_CODES.search(text)
    return found is not None and folded(found[1]) in vocabulary.NO and folded(found[2]) in vocabulary.YES


def _edge_role(phrase: str) -> str | None:
    """Such as "Edging Length 1", "Kante vorne" and "L1"."""
    tokens = [piece for token in phrase.split() for piece in _split_compound(token, EDGE_WORDS, EDGE_SIDES)]
    side = " ".join(token for token in tokens if token not in EDGE_WORDS)
    if side != " ".join(tokens) or _EDGE_CODE.fullmatch(side):
        return EDGE_SIDES.get(side)
    return None


def _qualified_size(phrase: str) -> tuple[str, str] | None:
    tokens = [token for token in phrase.split() if token not in UNIT_WORDS and token not in _PREFIXES]
    sizes = [token for token in tokens if token in SIZE_WORDS and len(token) > 3]
    others = [token for token in tokens if token not in sizes]
    if len(sizes) == 1 and len(others) == 1 and others[0].isalpha():
        return SIZE_WORDS[sizes[0]], others[0]
    return None


def _counts(phrase: str) -> bool:
    """Such as "Qty required" and "Number of pieces"."""
    tokens = phrase.split()
    rest = " ".join(token for token in tokens if token not in vocabulary.QUANTITY_FILLERS)
    if rest in ("no", "n", "#", "number", "numero", "num"):
        return tokens[0] == rest and tokens[-1] in ("pieces", "parts", "pcs", "piezas", "required", "req", "reqd")
    if rest == "nombre":
        return tokens[-1] == "pieces"
    return rest in HEADER_WORDS["quantity"] and rest not in vocabulary.COUNT_IF_NUMBERS


def _size_role(phrase: str, all_tokens: list[str]) -> tuple[str, int] | None:
    if phrase in SIZE_LETTERS:
        return SIZE_LETTERS[phrase], LETTER
    if any(token in ("total", "gesamt", "totale") for token in all_tokens):
        return None
    spaced = _NUMBERED_SIZE.sub(r"\1 \2", phrase)
    tokens = [piece for token in spaced.split() for piece in _split_compound(token, _PREFIXES, SIZE_WORDS)]
    rank = stage_rank([*tokens, *all_tokens])
    meant = [token for token in tokens if token not in _PREFIXES and token not in UNIT_WORDS and token != "#"]
    if len(meant) == 2 and meant[1] in SIZE_ORDINALS and (meant[0] in NUMBERED or SIZE_WORDS.get(meant[0]) == "size"):
        return SIZE_ORDINALS[meant[1]], LETTER if rank == PLAIN else rank
    # Alone, "en" is the Turkish for a width. Beside another word it is the French for "in".
    core = meant if meant == ["en"] else [token for token in meant if token not in ("en", "x")]
    roles = [SIZE_WORDS.get(token) for token in core if token not in SIZE_LETTERS]
    if not roles and len(core) == 1:
        return SIZE_LETTERS[core[0]], LETTER if rank == PLAIN else rank
    if not roles or None in roles:
        return None
    named = [role for role in dict.fromkeys(roles) if role and role != "size"]
    return named[0] if len(named) == 1 else "size", rank


def _split_compound(token: str, starts: Iterable[str], ends: Container[str]) -> tuple[str, ...]:
    """German writes "Zuschnittlänge" as one word, and Chinese writes every heading so."""
    if token not in ends:
        for start in starts:
            if token.startswith(start) and token[len(start) :] in ends and (len(start) > 2 or start >= "\u4e00"):
                return start, token[len(start) :]
    return (token,)
