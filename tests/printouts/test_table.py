import io

import pypdfium2
from reportlab.platypus import SimpleDocTemplate

from printouts.pdf_table import table
from printouts.pen import Pen


def test_a_long_table_repeats_its_header_and_loses_no_row_at_a_page_break():
    rows = [(f"part-{number}" + " long name" * (number % 5), str(number)) for number in range(200)]
    file = io.BytesIO()
    SimpleDocTemplate(file).build([table([("Part", "Cut"), *rows], (90, 40), "<>")], canvasmaker=Pen)
    pages = [page.get_textpage().get_text_range().split() for page in pypdfium2.PdfDocument(file)]
    assert len(pages) > 3
    assert all(page[:2] == ["Part", "Cut"] and page[2].startswith("part-") for page in pages)
    assert [word for page in pages for word in page[2:]] == " ".join(map(" ".join, rows)).split()
