"""A workbook is read as a person sees it: tall rows, hidden rows, and the digits that a format shows."""

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from cutlists import ReadOptions, read_parts, read_stock
from tests.support.cut_lists import saved

HEADER = ["SKU", "Material", "Length"]
# A number, its format, and what that shows. The last row is hidden.
SKUS = [(123, "000000", "000123"), (1.1, "0.00", "1.10"), (45, "000-000", "000-045"), (7, "General", "7")]


def xlsx():
    workbook = openpyxl.Workbook()
    workbook.active.append(HEADER)
    for row, (number, form, _) in enumerate(SKUS, 2):
        workbook.active.append([number, "Ash", 2400.5])
        workbook.active.cell(row, 1).number_format = form
        workbook.active.cell(row, 3).number_format = "0.000"
    workbook.active.row_dimensions[5].hidden = True
    return saved(workbook)


def xls():
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Shelf")
    for across, text in enumerate(HEADER):
        sheet.write(0, across, text)
    for down, (number, form, _) in enumerate(SKUS, 1):
        sheet.write(down, 0, number, xlwt.easyxf(num_format_str=form))
        sheet.write(down, 1, "Ash")
        sheet.write(down, 2, 2400.5)
    sheet.row(4).hidden = True
    return saved(workbook)


def ods():
    workbook, table = OpenDocumentSpreadsheet(), Table(name="Shelf")
    rows = [[(None, text) for text in HEADER]]
    rows += [[(number, text), (None, "Ash"), (2400.5, "2400.5")] for number, _, text in SKUS]
    for row in rows:
        cells = TableRow(visibility="collapse" if row is rows[-1] else "visible")
        for number, text in row:
            cell = TableCell(valuetype="float", value=number) if number else TableCell(valuetype="string")
            cell.addElement(P(text=text))
            cells.addElement(cell)
        table.addElement(cells)
    workbook.spreadsheet.addElement(table)
    return saved(workbook)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_sku_keeps_its_digits_and_hidden_rows_are_named_or_left_out(write):
    reading = read_stock(write())
    assert [(item.sku, item.length) for item in reading.rows] == [(text, 2400.5) for _, _, text in SKUS]
    assert "Hidden rows were read too: 5. To leave them out, set skip_hidden_rows." in reading.conventions
    reading = read_stock(write(), "", ReadOptions(skip_hidden_rows=True))
    assert len(reading.rows) == 3 and [(skip.row, skip.reason) for skip in reading.skipped] == [(5, "hidden")]


def test_a_row_merged_over_two_is_one_row_but_parts_may_share_a_size():
    workbook = openpyxl.Workbook()
    rows = [
        ["Name", "Length", "Qty", "Note"],
        ["post", 850, 2, "oil"],
        [None, None, None, "twice"],
        ["rail", 600, 3],
        [],
        ["left", 400, 1],
        ["right", None, 5],
    ]
    for row in rows:
        workbook.active.append(row)
    for cells in ("A2:A3", "B2:B3", "C2:C3", "A4:A5", "B4:B5", "C4:C5", "B6:B7"):
        workbook.active.merge_cells(cells)
    found = [(part.name, part.length, part.quantity) for part in read_parts(saved(workbook)).rows]
    assert found == [("post", 850, 2), ("rail", 600, 3), ("left", 400, 1), ("right", 400, 5)]
