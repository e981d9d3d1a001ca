"""The font of every printout, and text that fits a width in it. It ships here, since a server may have none."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import groupby, repeat
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

FAMILY = "DejaVu Sans"
REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
# Of the font size: the distance between lines, and from a line's middle down to its baseline.
LEADING, BASELINE = 1.2, 0.36
# Fonts that the PDF viewer supplies, each with a code page that tells which letters it has. Those are one em wide.
CHINESE, JAPANESE, KOREAN = "STSong-Light", "HeiseiKakuGo-W5", "HYGothic-Medium"
CODE_PAGES = {CHINESE: "gbk", JAPANESE: "cp932", KOREAN: "cp949"}
_FRACTION = re.compile(r"\d+/\d+")
# Chinese and Japanese are written without spaces, so a line may end beside any of their letters.
_UNSPACED = re.compile(r"[\u3000-\u30ff\u3400-\u9fff\uff01-\uff9f]")


@cache
def font(name: str) -> str:
    """The name, once ReportLab knows the font."""
    file = Path(__file__).parent / "fonts" / f"{name}.ttf"
    pdfmetrics.registerFont(UnicodeCIDFont(name) if name in CODE_PAGES else TTFont(name, str(file)))
    return name


def font_runs(text: str, name: str) -> list[tuple[str, str]]:
    """The text as (font, letters): in the named font, but for the East Asian letters that it lacks."""
    known = _advances(name)
    if all(map(known.__contains__, map(ord, text))):
        return [(name, text)]
    # The languages share letters but shape them differently, and only Japanese has kana.
    first = JAPANESE if any("\u3041" <= letter <= "\u30ff" for letter in text) else CHINESE

    def font_of(letter: str) -> str:
        if ord(letter) in known:
            return name
        return next((font(other) for other in (first, *CODE_PAGES) if letter.encode(CODE_PAGES[other], "ignore")), name)

    return [(chosen, "".join(letters)) for chosen, letters in groupby(text, font_of)]


@cache
def _advances(name: str) -> Mapping[int, float]:
    return pdfmetrics.getFont(font(name)).face.charWidths


@lru_cache(maxsize=20_000)
def _ems(text: str, name: str) -> float:
    return sum(map(_advances(name).get, map(ord, text), repeat(1000))) / 1000


def text_width(text: str, size: float, name: str = REGULAR) -> float:
    return _ems(text, name) * size


def _fitting(text: str, width: float, size: float, name: str) -> int:
    """How many letters fit."""
    advances, room = _advances(name), 1000 * width / size
    for count, letter in enumerate(text):
        room -= advances.get(ord(letter), 1000)
        if room < 0:
            return count
    return len(text)


def shortened(text: str, width: float, size: float, name: str = REGULAR) -> str:
    if text_width(text, size, name) <= width:
        return text
    return text[: _fitting(text, width - text_width("…", size, name), size, name)].rstrip() + "…"


def wrapped(text: str, width: float, size: float, name: str = REGULAR, most_lines: int = 1000) -> list[str]:
    """Broken between words, and within one only if it is longer than a line. The last line allowed may end in …"""
    if text_width(text, size, name) <= width:
        return [text]
    lines: list[str] = []
    while len(lines) < most_lines - 1 and (count := max(1, _fitting(text, width, size, name))) < len(text):
        space = text.rfind(" ", 1, count + 1)
        if space > 0 and _FRACTION.match(text, space + 1):
            # 23 at the end of a line and 5/8 on the next would be read as two sizes.
            space = max(text.rfind(" ", 1, space), 0) or space
        end = space if space > 0 and not _UNSPACED.search(text, count - 1, count + 1) else count
        lines.append(text[:end])
        text = text[end:].lstrip()
    return [*lines, shortened(text, width, size, name)]


def breaks_a_word(text: str, lines: Sequence[str]) -> bool:
    """Whether `wrapped` had to end one of these lines of the text within a word."""
    for line in lines[:-1]:
        if not _is_boundary(text, len(line)):
            return True
        text = text[len(line) :].lstrip()
    return False


def _is_boundary(text: str, at: int) -> bool:
    return text[at] == " " or _UNSPACED.search(text, at - 1, at + 1) is not None
