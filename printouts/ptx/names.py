"""Users' text as PTX takes it: short, in ASCII, and with nothing that could end a field or a record."""

import re
import unicodedata
from collections.abc import Hashable

LONGEST_CODE, LONGEST_TEXT = 25, 50

# Letters and signs that Unicode does not take apart into ASCII.
_SPELT_OUT = str.maketrans("ØøŁłĐđı×–⁄", "OoLlDdix-/") | str.maketrans(
    {"ß": "ss", "Æ": "AE", "æ": "ae", "Œ": "OE", "œ": "oe", "Þ": "Th", "þ": "th"}
)


def text(words: str | None, longest: int = LONGEST_TEXT) -> str:
    """Commas and quotes go too, since not every reader knows quoting. So does a start that a spreadsheet would run."""
    # Without the space, 1½ would become 11/2.
    spaced = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", words or "")
    letters = unicodedata.normalize("NFKD", spaced).translate(_SPELT_OUT)
    letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    letters = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", letters)
    plain = re.sub(r'[^!-~]+|[,;"]', " ", letters)
    return " ".join(plain.split()).lstrip("=+-@ ")[:longest].rstrip()


def code(words: str, longest: int = LONGEST_CODE) -> str:
    """As the saw's import would make it anyway: capitals, and no spaces."""
    return re.sub(r"[^A-Z0-9.-]+", "_", text(words, len(words) * 3).upper()).strip("_")[:longest].rstrip("_-")


class Codes:
    """Gives each thing a code of its own, although two names may come to the same once they are made to fit."""

    def __init__(self, fallback: str) -> None:
        self._fallback = fallback
        self._given: dict[Hashable, str] = {}
        self._taken: set[str] = set()

    def of(self, thing: Hashable, name: str) -> str:
        if thing not in self._given:
            wanted = code(name) or self._fallback
            chosen, number = wanted, 1
            while chosen in self._taken:
                number += 1
                chosen = f"{wanted[: LONGEST_CODE - len(str(number)) - 1]}-{number}"
            self._taken.add(chosen)
            self._given[thing] = chosen
        return self._given[thing]
