"""The three kinds of DXF entity that a plan needs, written as text.

ezdxf makes the document around them. Its own entities take ten times as long, and a large plan has 50,000.
"""

import io
import re
from collections.abc import Iterable
from functools import lru_cache

from ezdxf.document import Drawing

from .wording import one_line

Point = tuple[float, float]

_SECTION = "\n  2\nENTITIES\n"


class Entities:
    """Collects entities for the model space of a document that has none of its own."""

    def __init__(self, document: Drawing) -> None:
        self._document, self._owner = document, document.modelspace().layout_key
        self._written: list[str] = []

    def outline(self, layer: str, corners: list[Point], xdata: Iterable[tuple[int, int | str]] = ()) -> None:
        """A closed polyline. `xdata` holds group codes and their values."""
        points = "".join([f" 10\n{x}\n 20\n{y}\n" for x, y in corners])
        extra = "".join([f"{code}\n{value}\n" for code, value in xdata])
        self._add("LWPOLYLINE", layer, f"AcDbPolyline\n 90\n{len(corners)}\n 70\n1\n{points}{extra}")

    def line(self, layer: str, start: Point, end: Point) -> None:
        (x, y), (to_x, to_y) = start, end
        self._add("LINE", layer, f"AcDbLine\n 10\n{x}\n 20\n{y}\n 30\n0.0\n 11\n{to_x}\n 21\n{to_y}\n 31\n0.0\n")

    def text(self, layer: str, at: Point, height: float, text: str, *, centred: bool, turned: bool = False) -> None:
        """Centred on the point, or else beginning there on its baseline. Turned text reads upwards."""
        rotation = " 50\n90.0\n" if turned else ""
        across, down = (" 72\n1\n", " 73\n2\n") if centred else ("", "")
        x, y = f"{at[0]:.6f}", f"{at[1]:.6f}"  # nothing is cut to a text, and all its digits take twice as long
        words = f" 10\n{x}\n 20\n{y}\n 30\n0.0\n 40\n{height:.6g}\n  1\n{_literal(text)}\n{rotation}{across}"
        self._add("TEXT", layer, f"AcDbText\n{words} 11\n{x}\n 21\n{y}\n 31\n0.0\n100\nAcDbText\n{down}")

    def file(self) -> bytes:
        """The whole document, with the entities in it."""
        file = io.StringIO()
        self._document.write(file)
        before, section, after = file.getvalue().partition(_SECTION)
        return self._document.encode("".join([before, section, *self._written, after]))

    def _add(self, kind: str, layer: str, body: str) -> None:
        handle = self._document.entitydb.next_handle()
        self._written.append(
            f"  0\n{kind}\n  5\n{handle}\n330\n{self._owner}\n100\nAcDbEntity\n  8\n{layer}\n100\n{body}"
        )


@lru_cache(maxsize=20_000)
def _literal(text: str) -> str:
    r"""In DXF text, %%, \U+, \M+ and ^ begin codes."""
    text = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", one_line(text)[:240])
    return re.sub("%{2,}", lambda run: "%%%" * len(run[0]), text).replace("^", "^ ")
