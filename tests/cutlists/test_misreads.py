"""Lists that look ordinary, and give a wrong plan if a column, a heading or a number's format is passed over."""

from decimal import Decimal

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from cutlists import CutListError, ReadOptions, read_parts
from tests.support.cut_lists import answer, read, refusal, rows, saved


@pytest.mark.parametrize(
    ("text", "first_choice", "field", "expected"),
    [
        ("Length,Wanted\n850,1\n410,2\n300,3\n200,4\n", "quantity=Wanted", "quantity", [1, 2, 3, 4]),
        ("Mult,Length\n1,850\n2,410\n4,300\n", "quantity=Mult", "quantity", [1, 2, 4]),
        ("Length,Width,Total\n850,300,2\n410,300,4\n", "quantity=Total", "quantity", [2, 4]),
        ("Length,Width,Per cabinet\n850,300,2\n410,300,4\n", "quantity=Per cabinet", "quantity", [2, 4]),
        ("Length,Qty per room\n850,3\n410,8\n", "quantity=Qty per room", "quantity", [3, 8]),
        ("Type,Qty,Length\nQX7,9,850\nQZ3,4,410\n", "material=Type", "material", ["QX7", "QZ3"]),
        ("Profile,Spec,Length\nW8,A992,850\nW8,A36,410\n", "material=Spec", "material", ["W8 A992", "W8 A36"]),
        ("Material,Decor,Size\nMFC,Red,850x90\nMFC,Ash,410x90\n", "grade=Decor", "material", ["MFC Red", "MFC Ash"]),
        ("Length,Order\n850,12\n410,8\n", "quantity=Order", "quantity", [12, 8]),
        ("Name,No.,Length\na,2,850\nb,4,410\n", "quantity=No.", "quantity", [2, 4]),
        ("Length,Width,Cut from\n850,300,Lot A\n410,90,Lot B\n", "material=Cut from", "material", ["Lot A", "Lot B"]),
        ("Length,Width,Code\n850,300,W9\n410,90,W9\n300,90,H1\n", "material=Code", "material", ["W9", "W9", "H1"]),
        (
            "Length,Width,Ut\n850,300,3/4 Baltic\n410,90,6mm Okume\n",
            "material=Ut",
            "material",
            ["3/4 Baltic", "6mm Okume"],
        ),
        ("Type,Qty,Length\n12,9,850\n20,4,410\n", "material=Type", "material", ["12", "20"]),
        ("Name;Länge\nRohr 40;850\nFlachstahl 30;410\n", "material=Name", "material", ["Rohr 40", "Flachstahl 30"]),
        (
            "Name,Material,Length\nUPN 80,S2,850\nIPE 100,S2,410\n",
            "profile=Name",
            "material",
            ["UPN 80 S2", "IPE 100 S2"],
        ),
        ("Length,Width,Texture\n850,300,1\n410,90,1\n", "grain=Texture", "rotate", [False, False]),
        ("Length,Qty,Use\n850,1,yes\n410,2,no\n", "enabled=Use", "length", [850]),
        ("Length,Qty,Bredd\n850,1,38\n410,2,45\n", "width=Bredd", "width", [38, 45]),
        ("Length,Width,Material,mm\n850,300,Tin,1.5\n410,90,Tin,2\n", "thickness=mm", "thickness", ["1.5 mm", "2 mm"]),
        ("Qty,Stock length,Pipe length\n1,6000,850\n2,6000,410\n", "length=Pipe length", "length", [850, 410]),
        (
            "Length,Width,Milling length,Milling width\n800,95,850,100\n400,45,450,50\n",
            "length=Milling length,width=Milling width",
            "width",
            [100, 50],
        ),
        ("Name,Length,Width\nDoor,198,40\nShelf,80,58\n", "cm", "length", [1980, 800]),
        ("Name,Length\nRafter,170\nJoist,150\nStud,100\n", "in", "length", [4318, 3810, 2540]),
        ("Length,Width\n150,5.5\n70,3.5\n", "in", "length", [3810, 1778]),
    ],
)
def test_a_doubt_is_asked_and_its_first_answer_reads_right(text, first_choice, field, expected):
    (fault,) = refusal(text).faults
    assert fault.choices[0] == first_choice
    assert rows(text, field, **answer(fault, first_choice)) == [(value,) for value in expected]


@pytest.mark.parametrize(
    ("text", "cause", "choices"),
    [
        ("Length (ft),Length (in)\n8,6\n3,4.5\n", "feet and inches", ()),
        ("Mark,Feet,Inches\na,8,6\nb,3,4.5\n", "feet and inches", ()),
        ("Length (in),,Qty\n23,5/8,2\n30,1/2,1\n", "fractions", ("ignore=B",)),
        ("Name,Length\n2x Side,850\nRail (x4),410\n", "a count", ("name=Name",)),
        ("Length,Qty,Skip\n850,1,yes\n410,2,no\n", "not to be cut", ("ignore=Skip",)),
    ],
)
def test_no_role_is_offered_where_none_would_read_right(text, cause, choices):
    (fault,) = refusal(text).faults
    assert cause in fault.message and fault.choices == choices


@pytest.mark.parametrize(
    "text",
    [
        "Size,Qty\n18 x 300 x 850,2\n",
        "Qty,Size,,,,\n2,18,x,300,x,850\n",
        "T x W x L,Qty\n18 x 300 x 850,2\n",
        "Size (W x L),Qty\n300 x 850,2\n",
        "Size (cm),Qty\n1.8 x 30 x 85,2\n",
        "Size (m),Qty\n0.85 x 0.3 x 18,2\n",
        "Dim 1,Dim 2,Dim 3,Qty\n18,300,850,2\n",
        "Length,Width,Height,Qty\n850,18,300,2\n",
        "Width,Height,Depth,Qty\n18,300,850,2\n",
        "Width,Height,Depth,Qty\n850,300,560,2\n",
        "Length,Width,Thickness,Qty\n850,300,900,2\n",
        "Peça;C;L;Qtd\nLateral;850;300;2\n",
        "Name,Length,Width,Qty\ngable,850,300,2\n\nAvailable panels\nName,Length,Width,Qty\nply,2440,1220,5\n",
        "Name,Length,Width,Qty,Note,Room,Ref\nL,850,300,2,A,B,S\n",
    ],
)
def test_the_sides_are_told_from_the_thickness_and_from_each_other(text):
    assert rows(text, "length", "width", "quantity") == [(850, 300, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "Name;Qty;Length;Width;T;B;L;R\na;5;850;300;1;0;0;0\nb;2;410;300;0;1;1;1\n",
        "Length,Width,Urgent,Paid\n850,300,yes,no\n410,90,no,no\n",
        "Lunghezza;Stanza;Fornitore\n850;Bagno;Neri\n410;Bagno;Neri\n300;Cucina;Bo\n",
        "Długość;Pomieszczenie;Dostawca\n850;Salon;Ab\n410;Salon;Ab\n300;Hol;Bo\n",
        "Name,Material,Length\nPipe 1,Copper,850\nPipe 2,Copper,410\n",
        "Order,Length\n7,850\n7,410\n9,300\n",
        "Code,Length,Width\nK1,850,300\nK2,410,90\nK1,850,300\n",
        "Name,No.,Length\na,1,850\nb,2,410\nc,3,300\n",
    ],
)
def test_a_harmless_column_raises_no_question_and_changes_nothing(text):
    parts = read(text).rows
    assert parts[0].length == 850 and len(parts) == text.count("\n") - 1
    assert {part.thickness for part in parts} == {None}


def test_a_known_yes_beside_an_unknown_word_may_be_the_grain():
    text = "Length,Width,Fast\n850,300,ja\n410,90,nej\n"
    assert refusal(text).faults[0].choices[0] == "grain=Fast"
    assert rows(text, "rotate", column=("grain=Fast",), meaning=("grain:nej=free",)) == [(False,), (True,)]


def test_maxcuts_rotation_is_known_by_its_codes():
    text = "Länge;Breite;Darf man wenden (0 = Nein / 1 = Ja / 2 = Wie Material)\n850;300;0\n410;90;2\n"
    assert rows(text, "rotate") == [(False,), (None,)]


def test_headings_that_name_different_materials_keep_their_parts_apart():
    text = "Name,Length,Width\n18mm birch ply\ngable,850,300\n6mm MDF:\nback,840,600\n"
    assert rows(text, "material") == [("18mm birch ply",), ("6mm MDF",)]
    assert rows(text, "material", material="PLY") == [("PLY",), ("PLY",)]
    assert rows("Oak dresser\nName,Length,Width\ngable,850,300\n", "material") == [(None,)]


# A number, its format, what that shows, and the size in mm.
FORMATTED = [
    (85, '0" cm"', "85 cm", 850),
    (85, "General", "85", 85),
    (1.25, "#,##0.00\\ \\m;[Red]-0", "1.25 m", 1250),
    (23.625, '# ?/?\\"', '23 5/8"', Decimal("600.075")),
    (410, '0 "mm"_)', "410 mm", 410),
]


def xlsx(cells):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Length"])
    for row, (number, form, *_) in enumerate(cells, 2):
        workbook.active.cell(row, 1, number).number_format = form
    return saved(workbook)


def xls(cells):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("List")
    sheet.write(0, 0, "Length")
    for down, (number, form, *_) in enumerate(cells, 1):
        sheet.write(down, 0, number, xlwt.easyxf(num_format_str=form))
    return saved(workbook)


def ods(cells):
    workbook, table = OpenDocumentSpreadsheet(), Table(name="List")
    for number, _, text, _ in [(None, None, "Length", None), *cells]:
        cell = TableCell(valuetype="float", value=number) if number else TableCell(valuetype="string")
        cell.addElement(P(text=text))
        row = TableRow()
        row.addElement(cell)
        table.addElement(row)
    workbook.spreadsheet.addElement(table)
    return saved(workbook)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_unit_in_a_numbers_format_counts(write):
    reading = read_parts(write(FORMATTED), "", ReadOptions(unit="mm"))
    assert [part.length for part in reading.rows] == [in_mm for *_, in_mm in FORMATTED]


def test_a_number_shown_as_a_bare_fraction_needs_its_unit():
    with pytest.raises(CutListError) as raised:
        read_parts(xlsx([(323.625, "# ?/?")]))
    assert raised.value.faults[0].choices == ("in", "mm")
