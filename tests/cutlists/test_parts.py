"""Cut lists in the styles of real tools and real spreadsheets."""

from decimal import Decimal

import pytest

from cutlists import CutListError, ReadOptions, TooLargeError, limits, read_parts
from cutlists.vocabulary import TOTAL_WORDS


def read(text, **options):
    return read_parts(text.encode() if isinstance(text, str) else text, "list.csv", ReadOptions(**options))


def parts(text, *names, **options):
    names = names or ("name", "length", "width", "quantity")
    rows = [[getattr(part, name) for name in names] for part in read(text, **options).rows]
    return [tuple(float(value) if isinstance(value, Decimal) else value for value in row) for row in rows]


def fault(text, **options):
    with pytest.raises(CutListError) as raised:
        read(text, **options)
    return raised.value.faults[0]


@pytest.mark.parametrize(
    "header",
    [
        "Name,Length,Width,Quantity",
        "PART NAME,LENGTH (MM),WIDTH (MM),QTY.",
        "part_name,length_mm,width_mm,qty_required",
        "PartName,CutLength,CutWidth,Pcs",
        "Description,L,W,No. off",
        "Label,Width,Height,Count",
        "Bauteil,Länge [mm],Breite [mm],Stück",
        "Bezeichnung,Zuschnittlänge,Zuschnittbreite,Anz.",
        "Benennung,Laenge in mm,Breite in mm,Menge",
        "Désignation,Longueur,Largeur,Qté",
        "Nom,L,l,Nombre",
        "Pièce,Long.,Larg.,Nombre de pièces",
        "Nombre,Largo,Ancho,Cantidad",
        "Denominación,Longitud - cruda,Ancho - crudo,Uds.",
        "Descripción,Ancho,Alto,Piezas",
    ],
)
def test_headers_in_four_languages(header):
    assert parts(f"{header}\nGable,870,555,3\n") == [("Gable", 870, 555, 3)]


@pytest.mark.parametrize("separator", [";", "\t", "|"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_separator_encoding_and_line_end(separator, encoding, line_end):
    text = "Name;Länge;Breite;Anzahl\nFüllung, groß;870,5;555,25;3\n".replace(";", separator).replace("\n", line_end)
    assert parts(text.encode(encoding)) == [("Füllung, groß", 870.5, 555.25, 3)]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Боковина шкафа", "cp1251"), ("Πλαϊνό ντουλαπιού", "cp1253"), ("Półka środkowa", "cp1250"), ("Cajón", "cp1252")],
)
def test_a_code_page_is_recognised_and_named(name, encoding):
    reading = read(f"Name,Length\n{name},700\n".encode(encoding))
    assert reading.rows[0].name == name
    assert encoding in reading.conventions[0]


def test_the_user_may_name_the_code_page():
    assert parts("Name,Length\nč,700\n".encode("cp1250"), "name", encoding="cp1250") == [("č",)]
    assert fault("Name,Length\na,700\n", encoding="klingon").option == "encoding"


@pytest.mark.parametrize(
    ("cell", "mm"),
    [
        ("87 cm", "870"),
        ("0,87m", "870"),
        ("2.400 m", "2400"),
        ("~ 412,5 mm", "412.5"),
        ("1 200,5", "1200.5"),
        ("1\u202f200", "1200"),
        ("1.200,5", "1200.5"),
        ("1,200.5", "1200.5"),
        ("1'200.5", "1200.5"),
        ("562.125", "562.125"),
        ("8.7E+02", "870"),
        ("８７０", "870"),
        ('12 3/8"', "314.325"),
        ("12-3/8 in", "314.325"),
        ("12⅜″", "314.325"),
        ('~ 3/4"', "19.05"),
        ('1.125"', "28.575"),
        ("24''", "609.6"),
        ("8'", "2438.4"),
        ("3' 4 1/2\"", "1028.7"),
        ("3'-4\"", "1016"),
        ("3 ft 4 in", "1016"),
        ("733.3333333333333", "733.3333333"),
    ],
)
def test_sizes_as_typed(cell, mm):
    assert read(f"Name;Length\nRail;{cell}\n").rows[0].length == Decimal(mm)


@pytest.mark.parametrize("cell", ["abc", "NaN", "inf", "#REF!", "-5", "1/0 in", "11/2 in", "12 kg", "1.2.3", "1e99"])
def test_a_bad_size_names_its_row_and_column(cell):
    found = fault(f"Name;Length;Width\nGood;10;10\nBad;{cell};10\n")
    assert (found.row, found.column) == (3, "Length")


def test_bad_rows_can_be_skipped_but_ambiguous_ones_cannot():
    reading = read("Name;Length\nGood;10\nBad;abc\n", skip_bad_rows=True)
    assert [(skip.row, skip.reason) for skip in reading.skipped] == [(3, "column Length: “abc” is not a size")]
    assert fault("Name;Length\nGood;10\nOpen;1.200\n", skip_bad_rows=True).option == "decimal"


def test_an_ambiguous_number_is_settled_by_the_file_or_the_user():
    text = "Name;Length;Width\nTop;1.200;600\n"
    assert fault(text).describe(flags=True) == (
        "row 2, column Length: “1.200” could be 1.2 or 1200; use --decimal point or --decimal comma"
    )
    assert parts(text, "length", decimal="comma") == [(1200,)]
    assert parts(text, "length", decimal="point") == [(1.2,)]
    assert parts(text + "Side;700;446,5\n", "length") == [(1200,), (700,)]
    assert fault(text + "Side;700;446.5\n").option == "decimal"


@pytest.mark.parametrize(
    "text",
    [
        "Length (cm),Width (cm)\n87,55.5\n",
        "Length (cm),Width\n87,55.5\n",
        "Length,Width\ncm,cm\n87,55.5\n",
        "Length,Width,Unit\n87,55.5,cm\n",
        "All dimensions in cm\nLength,Width\n87,55.5\n",
        "Size (cm),\nLength,Width\n87,55.5\n",
        "Length [m],Width [mm]\n0.87,555\n",
        "Name,Size\nGable,87 x 55.5 x 1.8 cm\n",
    ],
)
def test_a_unit_in_the_file_wins_over_the_option(text):
    unit = None if text.startswith("Length (cm),Width\n") else "in"
    assert parts(text, "length", "width", unit=unit) == [(870, 555)]


def test_a_bare_number_that_looks_like_inches_is_not_taken_for_mm():
    text = 'Name,Length,Width\nRail,30 1/2",4\n'
    assert (fault(text).column, fault(text).choices) == ("Width", ("in", "mm"))
    assert parts(text, "width", unit="in") == [(101.6,)]
    assert parts('Name,Length,Width\nRail,30 1/2",400\n', "width") == [(400,)]
    assert fault("Name,Length\nRail,30 1/2\n").option == "unit"


def test_the_trades_conventions_are_applied_and_stated():
    reading = read("Name,Length,Width,Height\nGable,870,555,18\n")
    assert (reading.rows[0].quantity, reading.rows[0].width, reading.rows[0].thickness) == (1, 555, "18 mm")
    assert any("one piece" in line for line in reading.conventions)
    assert any("is the thickness" in line for line in reading.conventions)


def test_the_size_as_cut_wins_over_the_finished_size():
    assert parts("Length,Width,Length - raw,Width - raw\n860,545,870,555\n", "length", "width") == [(870, 555)]
    assert parts("Name,Finished,,Cutting,\n,L,W,L,W\nGable,860,545,870,555\n") == [("Gable", 870, 555, 1)]


def test_rival_columns_are_settled_by_the_user():
    text = "Length,Width,Qty,Count\n870,555,2,4\n"
    assert (fault(text).row, fault(text).choices) == (1, ("quantity=Qty", "quantity=Count"))
    assert parts(text, "quantity", column=("quantity=Count",)) == [(4,)]
    assert "width=Height" in fault("Length,Height\n870,555\n").choices


def test_numbers_that_do_not_count_the_rows_may_be_quantities():
    assert parts("No.,Length\n1,870\n2,600\n", "quantity") == [(1,), (1,)]
    text = "Length,No.\n870,4\n600,2\n"
    assert fault(text).choices == ("quantity=No.", "ignore=No.")
    assert parts(text, "quantity", column=("ignore=No.",)) == [(1,), (1,)]


@pytest.mark.parametrize("word", [*TOTAL_WORDS, "Übertrag", "Sous-total :"])
def test_every_word_for_a_total(word):
    assert parts(f"Name,Length\nLeg,700\n{word},9000\n", "name") == [("Leg",)]


def test_columns_can_be_named_in_a_file_without_a_known_header():
    assert fault("870,555,2\n").option == "column"
    assert parts("870,555,2\n600,80,1\n", "length", "quantity", column=("length=A", "quantity=3")) == [
        (870, 2),
        (600, 1),
    ]
    assert parts("Pituus;Leveys\n870;555\n", "width", column=("length=Pituus", "width=leveys")) == [(555,)]


def test_every_row_that_is_no_part_is_listed_with_its_reason():
    reading = read(
        "Wardrobe for flat 3\n\n"
        "Name,Length,Width,Qty,Material,Enabled,Weight\n"
        "Carcass\n"
        "Total height rail,870,55,2,Ash,true,\n"
        "Gable,870,555,2,Ash,true,\n"
        "Ash Total,1740,610,4,Ash,,\n"
        "Name,Length,Width,Qty,Material,Enabled,Weight\n"
        "Hinge,,,8,,true,\n"
        "Spare,100,100,1,Ash,FALSE,\n"
        "Later,100,100,0,Ash,true,\n"
    )
    assert [part.name for part in reading.rows] == ["Total height rail", "Gable"]
    assert [skip.row for skip in reading.skipped] == [1, 4, 7, 8, 9, 10, 11]
    assert reading.ignored_columns == ("Weight",)


def test_a_subtotal_without_a_label_is_no_part():
    text = "Profile,Length,Qty\nUPN80,1000,2\nUPN80,500,4\n,4000,6\nL40x4,700,1\n"
    assert parts(text, "material", "length") == [("UPN80", 1000), ("UPN80", 500), ("L40x4", 700)]


def test_a_heading_may_name_the_material():
    text = "Material: Ash\nName,Length\nLeg,700\nMaterial: Elm\nRail,400\n"
    assert parts(text, "name", "material") == [("Leg", "Ash"), ("Rail", "Elm")]


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Can rotate", "no", (870, False)),
        ("Can Rotate (0 = No / 1 = Yes / 2 = Same As Material)", "2", (870, None)),
        ("Drehbar", "ja", (870, True)),
        ("Grain", "yes", (870, False)),
        ("Grain", "none", (870, True)),
        ("Grain", "", (870, None)),
        ("Grain direction", "v", (870, False)),
        ("Maserung", "längs", (870, False)),
        ("Maserung", "quer", (555, False)),
        ("Sens du fil", "oui", (870, False)),
        ("Veta", "Sí", (870, False)),
    ],
)
def test_grain_columns(header, cell, expected):
    assert parts(f"Length,Width,{header}\n870,555,{cell}\n", "length", "rotate") == [expected]


def test_vertical_beside_horizontal_grain_needs_the_user():
    text = "Length,Width,Grain direction\n870,555,v\n870,555,h\n"
    assert fault(text).option == "along_length"
    assert parts(text, "length", along_length="horizontal") == [(555,), (870,)]


@pytest.mark.parametrize(
    ("text", "row", "words"),
    [
        ("", None, "empty"),
        ("Name,Length\n", None, "no parts"),
        ("Name,Length,Width,Qty\nA,870,5,555,2\n", 2, "5 cells"),
        ('Name,Length,Width\n"A,870,555\nB,600,80\n', 2, "not closed"),
        ("Name,Length,Width\nA,870,555\nB,600,\n", 3, "width is missing"),
        ("Name,Length,Width\nA,,555\n", 2, "length is missing"),
        ("Name,Length,Qty\nA,870,\n", 2, "quantity is missing"),
        ("Name,Length,Qty\nA,870,1.5\n", 2, "not a whole number"),
        ("Name,Length,Width,Grain\nA,870,555,wavy\n", 2, "no grain direction"),
        ("%PDF-1.7", None, "a PDF"),
        ("<html><table>", None, "HTML"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, row, words):
    found = fault(text)
    assert found.row == row
    assert words in found.message


def test_names_stay_text():
    assert parts('Name,Length\n=1+1,70\n"<b>&\nx",80\n007,90\n', "name") == [("=1+1",), ("<b>& x",), ("007",)]


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 200)
    assert len(read("Name,Length\n" + "a,70\n" * 200).rows) == 200
    with pytest.raises(TooLargeError):
        read("Name,Length\n" + "a,70\n" * 201)
