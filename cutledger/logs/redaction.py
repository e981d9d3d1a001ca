"""Takes secrets out of text. We log none on purpose, but an exception or a URL can quote anything."""

import re
from collections.abc import Iterable

HIDDEN = "[hidden]"

# Each keeps its first group. All run in linear time, since anyone can send text to the log.
_SHAPES = [
    r"(://)[^\s/]*(?=@)",  # a URL's user and password
    r"(cl_|whsec_)[\w+/=-]{40,}",  # API tokens and webhook secrets
    r"(Bearer |Basic )[\w.~+/=-]{16,}",
    r"(pbkdf2_sha256\$)[\w$+/=]+",
    r"""((?:password[12]?|secret|token|sessionid|session_key)(?:=|['"]: ?|\)=))(?:\[?'[^']*'|\[?"[^"]*"|[^\s&;]+)""",
]
# Most text has none of these, and looking for them is much faster than trying every shape.
_SIGNS = ("://", "cl_", "whsec_", "bearer ", "basic ", "pbkdf2", "password", "secret", "token", "session")


class Redactor:
    """Hides whatever has the shape of a secret, and the given secrets wherever they stand."""

    def __init__(self, secrets: Iterable[str]) -> None:
        self._secrets = sorted(set(filter(None, secrets)), key=len, reverse=True)
        self._shapes = re.compile("|".join(_SHAPES), re.IGNORECASE)
        self._signs = re.compile("|".join(_SIGNS))

    def __call__(self, text: str) -> str:
        for secret in self._secrets:
            if secret in text:
                # A short password may well be a part of ordinary words.
                pattern = re.escape(secret) if len(secret) >= 12 else rf"(?<!\w){re.escape(secret)}(?!\w)"
                text = re.sub(pattern, HIDDEN, text)
        if self._signs.search(text.lower()):
            text = self._shapes.sub(lambda found: found[found.lastindex or 0] + HIDDEN, text)
        return text
