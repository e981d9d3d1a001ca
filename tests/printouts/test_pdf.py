"""The cut sheet and the labels, read back by another library."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal

import pypdfium2
import pytest
import zxingcpp
from reportlab.pdfbase.ttfonts import TTFontFile

from optimizer.core import Solution
from printouts import Captions, PrintoutError, Remnant, labels
from printouts.cut_sheet import cut_sheet_pdf
from printouts.labels import labels_pdf


def pages(pdf):
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(pdf)]


def scanned(pdf):
    picture = pypdfium2.PdfDocument(pdf)[0].render(scale=300 / 72, grayscale=True).to_pil()
    return {barcode.text for barcode in zxingcpp.read_barcodes(picture)}


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_the_cut_sheet_has_a_summary_and_a_page_for_each_pattern(sheets, captions, names, paper, size):
    pdf = cut_sheet_pdf(*sheets, captions, paper=paper)
    summary, first, second = pages(pdf)
    assert tuple(map(round, pypdfium2.PdfDocument(pdf)[0].get_size())) == size
    assert all(text in summary for text in [*names, "Küche <i>", "Oak & ash", "board 2800 × 2070 3 1–2"])
    assert not any(word in summary for word in ("Cost", "180", "Status", "proven", "Bound"))
    assert "Pattern 1: 2 sheets of board" in first
    assert "A <script>alert(1)</script> 1000 × 600 ↔ 2 4 3 for SO-1/10" in first
    assert "Keep 2780 × 1046" in second
    assert all("DRAFT" in page for page in (summary, first, second))


def test_an_approved_plan_is_no_draft_and_its_font_travels_with_it(sheets):
    pdf = cut_sheet_pdf(*sheets)
    assert "DRAFT" not in " ".join(pages(pdf))
    assert b"/FontFile2" in pdf


def test_bars_share_a_page_in_inch_fractions_and_shortages_are_named(bars):
    (page,) = pages(cut_sheet_pdf(*bars))
    assert "A leg 30 1/2 2 6 1–2" in page
    assert "Not cut Part Size Short Why leg 30 1/2 1" in page


def test_a_solution_without_a_plan_prints_its_reason(bars):
    assert "too few setups" in pages(cut_sheet_pdf(bars[0], Solution(status="infeasible", reason="too few setups")))[0]


def test_the_longest_texts_still_make_a_cut_sheet(sheets, captions):
    long = "W" * 500
    allocations = [replace(captions.allocations[0], order=long)] * 200
    wordy = Captions(title=long, material=long, part_names=dict.fromkeys("abcd", long), allocations=allocations)
    assert "Pattern 2" in " ".join(pages(cut_sheet_pdf(*sheets, wordy)))


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_every_part_and_remnant_gets_a_label_that_scans(sheets, captions, names, paper):
    pdf = labels_pdf(*sheets, captions, paper=paper)
    (text,) = pages(pdf)
    codes = Counter(word for word in text.split() if word.startswith("12-"))
    assert codes == {"12-1-A": 4, "12-1-B": 2, "12-1-C": 2, "12-2-D": 1, "12-1-R1": 2, "12-2-R1": 1}
    assert scanned(pdf) == set(codes)
    assert (text.count("Order SO-1, line 10"), text.count("B · Door")) == (3, 2)
    assert names[0] in text
    assert names[3] in text


@pytest.mark.parametrize("make", [cut_sheet_pdf, labels_pdf])
@pytest.mark.parametrize(
    ("name", "font"),
    [("左侧板", b"STSong-Light"), ("側板ひだり", b"HeiseiKakuGo-W5"), ("왼쪽 측판", b"HYGothic-Medium")],
)
def test_east_asian_names_get_a_font_that_has_them(sheets, make, name, font):
    pdf = make(*sheets, Captions(part_names={"a": f"{name} 18"}))
    assert font in pdf
    assert font not in make(*sheets)
    assert name.replace(" ", "") in "".join(pages(pdf)).replace(" ", "")


def test_pdfs_made_at_once_equal_one_made_alone(sheets, monkeypatch):
    alone, seek = labels_pdf(*sheets), TTFontFile.seek
    # Lets another thread run between finding a glyph and reading it.
    monkeypatch.setattr(TTFontFile, "seek", lambda file, position: (seek(file, position), time.sleep(0.0005)))
    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(lambda _: labels_pdf(*sheets), range(4))) == {alone}


def test_a_remnant_in_stock_carries_its_number(sheets, captions):
    stocked = replace(
        captions, remnants=[Remnant(pattern=1, sku="R-000042", length=Decimal(2780), width=Decimal(1046))]
    )
    assert scanned(labels_pdf(*sheets, stocked, patterns=[1])) == {"12-2-D", "R-000042"}


def test_labels_fill_further_pages_up_to_a_limit(bars, monkeypatch):
    problem, solution = bars
    many = replace(solution, patterns=(replace(solution.patterns[0], count=13),))
    assert [page.count("1-A") for page in pages(labels_pdf(problem, many))] == [24, 2]
    monkeypatch.setattr(labels, "MAX_LABELS", 25)
    with pytest.raises(PrintoutError, match="26 labels"):
        labels_pdf(problem, many)
