"""What was answered about a file holds for the next file with the same header."""

import hashlib
from typing import Any

from backoffice.models import RememberedAnswers, Upload
from cutlists import CutListError, ReadOptions, read_orders, read_stock
from cutlists.outline import Outline


def remember(kind: str, outline: Outline, options: dict[str, Any]) -> None:
    """Only what belongs to the header. The order, its day and a unit for bare sizes change from file to file."""
    if not outline.header:
        return
    answers = [f"{name}={line}" for name in ("column", "meaning") for line in options[name]]
    answers += [f"{name}={options[name]}" for name in ("along_length", "sizes", "square") if name in options]
    key = _key(kind, outline)
    if answers:
        RememberedAnswers.objects.update_or_create(key=key, defaults={"answers": answers})
    else:
        RememberedAnswers.objects.filter(key=key).delete()


def recall(kind: str, upload: Upload) -> list[str]:
    """Each answer as OPTION=VALUE."""
    if not RememberedAnswers.objects.filter(key__startswith=kind).exists():
        return []
    reader = read_orders if kind == "order" else read_stock
    try:
        outline = reader(bytes(upload.content), upload.name, ReadOptions()).outline
    except CutListError as error:
        outline = error.outline or Outline()
    found = RememberedAnswers.objects.filter(key=_key(kind, outline)).first()
    return found.answers if found else []


def _key(kind: str, outline: Outline) -> str:
    return f"{kind} {hashlib.sha256(repr(outline.header).encode()).hexdigest()}"
