"""From bytes to text."""

import codecs
import re
from functools import cache

from .errors import CutListError, Fault
from .vocabulary import LANGUAGES, lists_in

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A code page is right if it gives only letters of one language. Among equals, the first is the commonest.
LATIN_PAGES = {
    "cp1252": ("äöüßàâçéèêëîïôœùûáíñóú", "ãõáâàçéêíóôú", "åäöæøéü", "àèéìòù"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäôľ", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıöşüi̇",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": ("äöüßàâçéèêëîïôùûáíñóú",),
    "mac_roman": ("äöüßàâçéèêëîïôœùûáíñóú",),
}
SIGNS = "\xa0°ºª×øµ€£½¼¾²–—‘’“”«»…·•®™§±´¿¡"
# The commonest small letters of each script.
OTHER_PAGES = {"cp1251": "оеаинтсрвлкпд", "cp1253": "αοειτνςσρπλάόίέ"}
EAST_ASIAN_PAGES = ["cp932", "gb18030", "cp949", "cp950"]
COMMON_KOREAN = frozenset(
    "가각간강개거결경계고공과관구국그금기길나내너높다단대도동두뒤드들등라랍량레로루를름리마면명목무문미바반받방배번벽보부"
    "분브비사상서선성세소수스시신아안앞어에여연옆오와외요용우원위유은을음의이인일임자작장재전정제조좌주중지질짝차천철체측"
    "치침칸크타트파판패폭품프하한할합해호화후"
)
SAMPLE_BYTES = 100_000
WORD_SAMPLE_BYTES = 4000
_CHINESE = re.compile("[\u4e00-\u9fff]+")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and what was assumed about it if the file does not mark its encoding."""
    marked = next((name for mark, name in MARKS if content.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(content):
        return _decoded(content, known), None
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        return content.decode(), None
    except UnicodeDecodeError:
        pass
    likely = _code_page(content[:SAMPLE_BYTES])
    page = _page_by_words(content[:WORD_SAMPLE_BYTES], likely)
    text = content.decode(errors="surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", text))
    if page not in EAST_ASIAN_PAGES and len(re.findall("[\x80-\u024f\u0370-\u04ff]", text)) >= stray:
        mended = re.sub("[\udc80-\udcff]", lambda found: _as_cp1252(found[0]), text)
        return mended, "The file is UTF-8 with stray bytes, which were read as the Windows code page cp1252."
    page = page or likely
    return _decoded(content, page), f"The file is not UTF-8. It was read as {page}; if letters are wrong, set encoding."


def _as_cp1252(escaped: str) -> str:
    return escaped.encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if min(even, odd) > len(start) / 16 or max(even, odd) <= len(start) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        row = content[: error.start].count(b"\n") + 1
        raise CutListError(Fault(f"the text is not {encoding}; save it as UTF-8", row, option="encoding")) from None
    except (LookupError, ValueError):
        choices = ("utf-8", "cp1252", "cp1250", "cp1251")
        raise CutListError(Fault(f"{encoding!r} is not an encoding", option="encoding", choices=choices)) from None


def _page_by_words(sample: bytes, likely: str) -> str | None:
    """The code page that gives the most words of the trade. Among equals it is the one that the letters suggest."""
    found = {page: _count_words(sample.decode(page, errors="replace"), known) for page, known in _words().items()}
    best = max(found, key=lambda page: (found[page], page == likely))
    return best if found[best] else None


def _count_words(text: str, known: set[str]) -> int:
    count = len(known.intersection(re.findall(r"[^\W\d_]{2,}", text.lower())))
    # Chinese has no spaces between its words.
    chinese = " ".join(_CHINESE.findall(text))
    return count + sum(word in chinese for word in known if len(word) > 1) if chinese else count


@cache
def _words() -> dict[str, set[str]]:
    """For each code page, its languages' words with letters outside ASCII, accents and all."""
    by_page: dict[str, set[str]] = {}
    for language in LANGUAGES.values():
        sections = [section for section in language.values() if isinstance(section, dict)]
        text = " ".join(line for section in sections for value in section.values() for line in lists_in(value))
        accented = {word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()}
        for page in language["encodings"]:
            by_page.setdefault(page, set()).update(accented)
    return by_page


def _is_everyday_chinese(sample: bytes) -> bool:
    """Korean and Chinese share their byte pairs, but Chinese read as Korean gives syllables that are seldom used."""
    pairs = re.findall(rb"(?s)[\x80-\xff].", sample)
    if not all(0xA1 <= first <= 0xF7 and second >= 0xA1 for first, second in pairs):
        return False
    syllables = [pair.decode("cp949", errors="replace") for pair in pairs if pair[0] >= 0xB0]
    return 3 * sum(syllable in COMMON_KOREAN for syllable in syllables) < len(syllables)


def _code_page(sample: bytes) -> str:
    high = bytes(byte for byte in sample if byte > 127)

    def share(page: str, letters: str) -> float:
        return sum(letter in letters for letter in high.decode(page, errors="replace").lower()) / max(1, len(high))

    # Accents come one or two at a time. Whole words of high bytes are another script.
    if 2 * sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample))) <= len(high):
        return max(LATIN_PAGES, key=lambda page: max(share(page, letters + SIGNS) for letters in LATIN_PAGES[page]))
    if 8 * sum(byte < 0xC0 for byte in high) > len(high):
        if _is_everyday_chinese(sample):
            return "gb18030"
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=EAST_ASIAN_PAGES).best():
            return match.encoding
    return max(OTHER_PAGES, key=lambda page: share(page, OTHER_PAGES[page]))
