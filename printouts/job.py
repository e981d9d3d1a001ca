"""One PDF for a whole job: a cover, each plan's cut sheet, and last the labels, which need other paper."""

import io
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pypdf import PdfReader, PdfWriter
from reportlab.platypus import BaseDocTemplate, CondPageBreak, Flowable, Frame, PageTemplate

from optimizer.core import Problem, Solution

from .captions import Captions
from .cut_sheet import cut_sheet_pdf
from .drawing import WIDTH
from .labels import labels_pdf
from .pdf_parts import Lines, page_size, table
from .pen import Pen
from .typeface import REGULAR, font
from .wording import one_line

MARGIN = 40.0
TEXT_SIZE = 9.0
FACT_LABEL_WIDTH, NUMBER_WIDTH = 90.0, 68.0
# A heading does not stand alone at the foot of a page.
ROOM_FOR_A_TABLE = 60

# A heading, rows of which the first is the header, and < or > for each column.
CoverTable = tuple[str, Sequence[Sequence[str]], str]


class _Chapter(NamedTuple):
    name: str
    pdf: PdfReader


def job_pdf(
    plans: Sequence[tuple[Problem, Solution, Captions]],
    *,
    title: str,
    facts: Sequence[tuple[str, str]] = (),
    tables: Sequence[CoverTable] = (),
    paper: str = "a4",
    labels: bool = False,
) -> bytes:
    """The cover has the `facts`, the `tables`, and the pages on which each plan's cut sheet and labels lie."""
    chapters = [_chapter("Cut sheet", plan[2], cut_sheet_pdf(*plan, paper=paper)) for plan in plans]
    if labels:
        chapters += [_chapter("Labels", plan[2], labels_pdf(*plan, paper=paper)) for plan in plans if plan[1].patterns]

    def cover_of(pages: int) -> PdfReader:
        return _cover(title, facts, [*tables, _contents(chapters, pages + 1)], paper)

    cover = cover_of(1)
    if len(cover.pages) > 1:
        cover = cover_of(len(cover.pages))
    whole, file = PdfWriter(), io.BytesIO()
    for name, pdf in [_Chapter(one_line(title), cover), *chapters]:
        whole.append(pdf, outline_item=name)
    whole.add_metadata({"/Title": one_line(title), "/Creator": "Cutledger"})
    whole.write(file)
    return file.getvalue()


def job_labels_pdf(plans: Sequence[tuple[Problem, Solution, Captions]], *, title: str, label: str) -> bytes:
    """Only the labels, one a page, since a roll printer can take nothing else."""
    whole, file = PdfWriter(), io.BytesIO()
    for plan in plans:
        name, pdf = _chapter("Labels", plan[2], labels_pdf(*plan, label=label))
        whole.append(pdf, outline_item=name)
    whole.add_metadata({"/Title": one_line(f"Labels: {title}"), "/Creator": "Cutledger"})
    whole.write(file)
    return file.getvalue()


def _chapter(kind: str, captions: Captions, content: bytes) -> _Chapter:
    name = " · ".join(filter(None, (captions.title, captions.material, captions.machine)))
    return _Chapter(one_line(f"{kind}: {name}"), PdfReader(io.BytesIO(content)))


def _contents(chapters: Sequence[_Chapter], first: int) -> CoverTable:
    rows = [("What", "Pages")]
    for name, pdf in chapters:
        last = first + len(pdf.pages) - 1
        rows.append((name, f"{first}–{last}" if last > first else str(first)))
        first = last + 1
    return "In this file", rows, "<>"


def _cover(title: str, facts: Sequence[tuple[str, str]], tables: Sequence[CoverTable], paper: str) -> PdfReader:
    (width, height), file = page_size(paper), io.BytesIO()
    frame = Frame((width - WIDTH) / 2, MARGIN, WIDTH, height - 2 * MARGIN, 0, 0, 0, 0)
    options: dict[str, Any] = {"pagesize": (width, height), "initialFontName": font(REGULAR), "invariant": 1}
    document = BaseDocTemplate(file, pageTemplates=[PageTemplate(frames=[frame])], **options)
    document.build(list(_cover_story(title, facts, tables)), canvasmaker=Pen)
    return PdfReader(file)


def _cover_story(title: str, facts: Sequence[tuple[str, str]], tables: Sequence[CoverTable]) -> Iterator[Flowable]:
    yield Lines(title, 17, bold=True, after=6)
    if facts:
        yield table(facts, (FACT_LABEL_WIDTH, WIDTH - FACT_LABEL_WIDTH), "<<", header=False, size=TEXT_SIZE)
    for heading, rows, align in tables:
        if len(rows) > 1:
            yield from (CondPageBreak(ROOM_FOR_A_TABLE), Lines(heading, 11, bold=True, before=8))
            yield table(rows, _widths(align), align, size=TEXT_SIZE)


def _widths(align: str) -> list[float]:
    """The columns of words share what those of numbers leave."""
    number = min(NUMBER_WIDTH, WIDTH / len(align))
    words = (WIDTH - number * align.count(">")) / max(1, align.count("<"))
    return [number if side == ">" else words for side in align]
