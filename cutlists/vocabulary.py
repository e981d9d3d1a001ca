"""The words of the trade, gathered from `languages/` and written as `cells.folded` gives them.

Each language has one TOML file. A value is a list of words with commas between them. Under `[headers]` it may be
several such lists, best first: where two columns could play one role, the word from the earlier list wins.
"""

import tomllib
from pathlib import Path
from typing import Any

from .cells import folded

# The languages of release 1.0.0 come first, and among equal words the earlier language wins.
FIRST_LANGUAGES = ("en", "de", "fr", "es")


def _read_languages() -> dict[str, dict[str, Any]]:
    files = {path.stem: path for path in sorted(Path(__file__).with_name("languages").glob("*.toml"))}
    return {code: tomllib.loads(files[code].read_text("utf-8")) for code in dict.fromkeys([*FIRST_LANGUAGES, *files])}


LANGUAGES = _read_languages()


def lists_in(value: str | list[str]) -> list[str]:
    return [value] if isinstance(value, str) else value


def words(section: str, key: str, codes: tuple[str, ...] = tuple(LANGUAGES)) -> tuple[str, ...]:
    """The words under one key in those languages, best first."""
    ranked: list[tuple[int, str]] = []
    for code in codes:
        for rank, text in enumerate(lists_in(LANGUAGES[code].get(section, {}).get(key, ""))):
            ranked += [(rank, folded(word.strip())) for word in text.split(",") if word.strip()]
    ranked.sort(key=lambda pair: pair[0])
    return tuple(dict.fromkeys(word for _, word in ranked))


def meanings(section: str, codes: tuple[str, ...] = tuple(LANGUAGES)) -> dict[str, str]:
    """The key that each word of a section stands under."""
    found: dict[str, str] = {}
    for code in codes:
        for key in LANGUAGES[code].get(section, {}):
            for word in words(section, key, (code,)):
                found.setdefault(word, key)
    return found


UNIT_WORDS = meanings("units")
SIZE_WORDS = meanings("sizes")
# A lone letter counts only where no column spells the word out.
SIZE_LETTERS = {
    "l": "length",
    **dict.fromkeys(("w", "b", "a"), "width"),
    "h": "height",
    **dict.fromkeys(("t", "d", "s", "e"), "thickness"),
    **dict.fromkeys(("lxw", "l x w", "l w", "lxb", "l x b", "l b", "lxwxt", "l x w x t"), "size"),
    **dict.fromkeys(("wxh", "w x h", "bxh", "b x h", "wxl", "w x l", "bxl", "b x l"), "size"),
    **dict.fromkeys(("txwxl", "t x w x l", "wxtxl", "w x t x l", "lxbxt", "l x b x t"), "size"),
}
# What follows a word such as "Dimension" or "Side", where a list numbers its sizes.
SIZE_ORDINALS = {
    **dict.fromkeys(("a", "1", "x", "l"), "length"),
    **dict.fromkeys(("b", "2", "y", "w"), "width"),
    **dict.fromkeys(("c", "3", "z", "t"), "thickness"),
    "h": "height",
}
NUMBERED = words("qualifiers", "numbered")
# The saw needs the size as cut, before edging or planing. The finished size serves only if there is no other.
AS_CUT = words("qualifiers", "as_cut")
FINISHED = words("qualifiers", "finished")
FILLERS = words("qualifiers", "fillers")
QUANTITY_FILLERS = words("qualifiers", "counting")

HEADER_WORDS = {role: words("headers", role) for role in LANGUAGES["en"]["headers"]}
# Words such as the Turkish "En" and the Croatian "Kom" are abbreviations of other things elsewhere.
_FIRST_WORDS = {*meanings("headers", FIRST_LANGUAGES), *meanings("sizes", FIRST_LANGUAGES)}
LATER_WORDS = frozenset({*SIZE_WORDS}.union(*HEADER_WORDS.values()) - _FIRST_WORDS)

SIDES = ("L1", "L2", "W1", "W2")
EDGE_ROLES = {f"edge_{side.lower()}": side for side in SIDES}
EDGE_WORDS = words("edges", "edge")
EDGE_SIDES = {word: role for role, side in EDGE_ROLES.items() for word in words("edges", side)}
MATERIAL_ROLES = ("profile", "material", "grade")
# No header is taken for one of these, or for "sets", unasked.
FINISH_ROLES = ("finish", "colour")
ALLOWANCE_ROLES = ("allowance", "length_allowance", "width_allowance")
ROLES = (
    *("length", "width", "thickness", "size", *HEADER_WORDS, *EDGE_ROLES),
    *("sets", *ALLOWANCE_ROLES, *FINISH_ROLES, "ignore"),
)

# Headers that mean one thing in one language or shop and something else in another. Their cells decide.
COUNT_IF_NUMBERS = words("hints", "count_if_numbers")
MATERIAL_IF_TEXT = words("hints", "material_if_text")
# Usually a row's number, but some shops write the quantity under it.
NUMBER_WORDS = words("hints", "numbering")
# A header with one of these words is about something that cannot change a plan.
IDLE_WORDS = frozenset(words("hints", "idle") + words("headers", "note"))
# A header with one of these may tell two stocks of one material apart.
SECTION_WORDS = frozenset(words("hints", "section"))
# Headers that may stand over counts, over the names of stock, or over the grain. The last are the stems of words.
COUNT_WORDS = words("hints", "count")
STOCK_WORDS = frozenset(words("hints", "stock"))
TURNING_STEMS = words("hints", "turning")
# Words in headers over what would multiply a quantity, add to a size or divide a material.
SET_WORDS = frozenset(words("hints", "sets"))
ALLOWANCE_STEMS = words("hints", "allowance")
ADDITION_WORDS = frozenset(words("hints", "addition"))
FINISH_WORDS = {role: frozenset(words("hints", role)) for role in FINISH_ROLES}
# Headers that usually sort or number the parts, though some shops write materials or counts under them.
GROUPING_WORDS = words("hints", "grouping")
BATCH_WORDS = words("hints", "batch")
# Headers over yes and no that say which rows are cut, or which are not.
SWITCH_ON = words("hints", "switch_on")
SWITCH_OFF = words("hints", "switch_off")
# With a size, such a word or the end of one names a section, as in "Flachstahl 30".
SHAPE_WORDS = words("hints", "shapes")
# No such part is as short as a hand.
LARGE_PARTS = frozenset(words("hints", "large_parts"))
WOODS = frozenset(words("hints", "materials"))
SUBSTANCES = WOODS.union(words("hints", "other_materials"))
FURNITURE_PARTS = frozenset(words("hints", "parts"))
SUMMARY_TITLES = words("hints", "summary_titles")
STOCK_TITLES = words("hints", "stock_titles")

YES = words("values", "yes")
NO = words("values", "no")
NOTHING = words("values", "nothing")
AS_MATERIAL = words("values", "as_material")
DITTO_WORDS = frozenset(words("values", "ditto"))
PIECE_WORDS = words("values", "pieces")
NOT_CUT = words("values", "not_cut")
TOTAL_WORDS = words("values", "total")
GRAIN_WORDS = meanings("grain")


def _month_names() -> tuple[str, ...]:
    years = [language["months"].split(",") for language in LANGUAGES.values() if "months" in language]
    return tuple(folded(" ".join(names)) for names in zip(*years, strict=True))


MONTHS = _month_names()
