"""A column that could change the plan stops the reading, and each answer that is offered gives a reading."""

import pytest

from cutlists import CutListError, TooLargeError, read_orders, read_stock
from tests.support.cut_lists import answer, read, refusal, rows


@pytest.mark.parametrize(
    ("text", "first_choice", "field", "expected"),
    [
        ("Length,Wanted\n850,6\n410,2\n", "quantity=Wanted", "quantity", [6, 2]),
        ("Length,Width,\n850,300,6\n410,300,2\n", "quantity=C", "quantity", [6, 2]),
        ("Length,Qty,Across\n850,1,300\n410,2,280\n", "width=Across", "width", [300, 280]),
        ("Length,Qty,Sort\n850,1,N\n410,2,Sx\n300,2,N\n", "material=Sort", "material", ["N", "Sx", "N"]),
        ("Type,Qty,Length\nT10,9,850\nT16,4,410\n", "material=Type", "material", ["T10", "T16"]),
        ("Qty,Length,Dia\n9,850,10\n4,410,16\n", "material=Dia", "material", ["10", "16"]),
        ("Material,Length,Ø\nB500,850,10\nB500,410,16\n", "profile=Ø", "material", ["10 B500", "16 B500"]),
        ("Length,Width,From\n850,300,Ash ply\n410,90,MDF 6\n", "material=From", "material", ["Ash ply", "MDF 6"]),
        (
            "Description,Length\nRHS 60x40,850\nUPN 80,410\n",
            "material=Description",
            "material",
            ["RHS 60x40", "UPN 80"],
        ),
        ("Name,Description,Length\na,L40x4,850\nb,Ø20,410\n", "material=Description", "material", ["L40x4", "Ø20"]),
        ("Length,Width,Fixed\n850,300,Y\n410,90,N\n", "grain=Fixed", "rotate", [False, True]),
        ("Length,Width,Run\n850,300,along\n90,410,across\n", "grain=Run", "length", [850, 410]),
        ("Length,Width,Qty,Z\n850,300,1,18\n410,90,2,6\n", "thickness=Z", "thickness", ["18 mm", "6 mm"]),
        ("Length,Width,Grain\n850,300,wavy\n410,90,wavy\n", "grain:wavy=length", "rotate", [False, False]),
        ("Name,Length,Size\nstud,90,2x4\nplate,120,2x6\n", "in", "length", [2286, 3048]),
        ("Length,Width\n30,22.5\n10,11.25\n", "in", "length", [762, 254]),
        ("Name,Length,Width\nDoor,30,20\n", "in", "width", [508]),
        ("Length,Qty\n2.4,3\n3.6,2\n", "m", "length", [2400, 3600]),
        ("1,850,300,2,gable\n2,410,280,4,tray\n", "length=B,width=C,quantity=D,name=E", "length", [850, 410]),
        ("Lista\nRivi;Pituus;Kpl\n1;850;6\n2;410;2\n", "length=Pituus,quantity=Kpl", "quantity", [6, 2]),
        (
            "id,routed_mm,cut_mm\na,65,85\nb,59,80\nc,140,160\n",
            "length=cut_mm,ignore=routed_mm",
            "length",
            [85, 80, 160],
        ),
        ("Name,Length,Qty,Material\na,850,1,Ash\n\nName,Length,Qty\nslide,450,2\n", "1", "name", ["a"]),
        ("Length,Width,Qty\n2800,2070,1\n\nName,Length,Width,Qty\na,850,300,2\n", "2", "name", ["a"]),
        ("Name,Length,Width,Qty\nply,2800,2070,1\n\nPart,Length,Width,Qty\na,850,300,2\n", "2", "name", ["a"]),
    ],
)
def test_a_doubt_is_one_question_whose_answers_all_read(text, first_choice, field, expected):
    (fault,) = refusal(text).faults
    assert fault.choices[0] == first_choice
    assert rows(text, field, **answer(fault, first_choice)) == [(value,) for value in expected]
    for choice in fault.choices[1:]:
        assert read(text, **answer(fault, choice)).rows


@pytest.mark.parametrize(
    "text",
    [
        "Seq,Length,Width\n1,850,300\n2,410,280\n",
        ",Length\n1,850\n2,410\n5,300\n",
        "Length,Width,Area,Room,Notes\n850,300,0.26,Hall,oil\n410,280,0.11,Hall,oil\n300,80,0.02,Bath,wax\n",
        "Length,Qty,Running,Weight\n850,2,1.7,45\n410,3,1.23,32\n",
        "Length,Qty,Raw bar\n850,2,6000\n410,3,6000\n",
        "Length,Width,Qty,VO,AC,LI,RE\n850,300,1,1,0,0,0\n410,280,2,1,1,0,1\n",
        "Length,,Width\n850,x,300\n410,x,280\n",
        "Length,Width,Type\n850,300,Door\n410,280,Shelf\n410,200,Shelf\n",
        "Length,Width,Edging\n850,300,Oak 2mm\n410,280,PVC white\n",
        "Name,Length,EN\nflat,850,10025\nbar,400,10025\n",
        "Name,Length\npin,40\nspacer,12.5\n",
    ],
)
def test_columns_that_cannot_change_the_plan_raise_no_question(text):
    assert read(text).rows[0].length in (850, 40)


def test_a_material_in_mm_does_not_excuse_a_list_in_inches():
    text = "Material,Length,Width\nPly,30,22.5\nPly,10,11.25\n"
    assert refusal(text, material_units={"Ply": "mm"}).faults[0].option == "unit"
    assert rows(text, "length", material_units={"Ply": "in"}) == [(762,), (254,)]


def test_a_column_has_a_unit_of_its_own_and_a_material_another_name():
    text = "Length,Width,Material\n85,300,ash 18\n"
    meaning = ("length=cm", "material:ash 18=ASH-18")
    assert rows(text, "length", "width", "material", unit="mm", meaning=meaning) == [(850, 300, "ASH-18")]
    assert refusal(text, meaning=("grain:x=sideways",)).faults[0].option == "meaning"


def test_bad_cells_mention_the_option_that_skips_them_and_questions_do_not():
    assert "--skip-bad-rows" in refusal("Name,Length\na,850\nb,huge\n").lines(flags=True)[-1]
    assert "skip" not in str(refusal("Name,Length\na,850\nb,1.200\n"))


@pytest.mark.parametrize(
    "below",
    [
        "\nId,Name,Length,Width,Board,X\np1,gable,850,300,1,0\np2,gable,850,300,1,854\n",
        "\nSheet,Length,Width,Qty\nAsh,2800,2070,1\n",
        "\nFitting,Count,Price\nhinge,8,2.5\n",
        "Edge banding\nTape,Length (m)\nwhite,24\n",
        "Summary\nSheets used,3\n",
    ],
)
def test_a_table_with_other_headers_is_listed_and_not_cut(below):
    text = "Name,Length,Width,Qty\ngable,850,300,2\n" + below
    reading = read(text)
    assert [part.name for part in reading.rows] == ["gable"]
    assert reading.skipped[-1].row == text.count("\n") and "another table" in reading.skipped[-1].reason


def test_solid_wood_under_the_panels_is_more_parts():
    text = "Name,Length,Width,Material\ngable,850,300,Ply\nSolid wood\nName,Length,Material\nleg,700,Ash\n"
    assert rows(text, "name", "width") == [("gable", 300), ("leg", None)]
    assert rows(text, "name", table="2") == [("leg",)]


@pytest.mark.parametrize(
    "text",
    [
        "Qty,Size,,,,\n2 x,850 mm,x,300 mm,x,18\n",
        "Qty,Size (cm),\n2,85,30\n",
        "Dim 1;Dim 2;Dim 3;Repeats\n850;300;18;2\n",
        "Side A,Side B,Qty\n850,300,2\n",
        "A,B,Qty\n850,300,2\n",
        "Glass width,Glass height,Qty\n850,300,2\n",
        "Final length,Final width,Oversize length,Oversize width,Qty\n840,290,850,300,2\n",
        "Lengte;Breedte;BR;Aantal\n850;300;1;2\n",
        "Length,Width,Qty\n850,300,2\n# 400,300,1\nN/A,n/a,4\n",
        "Name,Length,Width,Qty\n#4,850,300,2\n# old,400,300,1\nhinge,-,-,4\n",
        "Length,Width,Qty,Grain\n850,300,2,along (up the door)\n",
        "Розміри;К-ть\n850х300х18;2 шт\n",
    ],
)
def test_other_ways_to_write_one_part(text):
    assert rows(text, "length", "width", "quantity") == [(850, 300, 2)]


def test_a_stock_column_of_words_is_the_material_and_one_of_numbers_the_quantity():
    assert rows("Length,Width,Stock\n850,300,6mm ply\n", "material", "quantity") == [("6mm ply", 1)]
    assert read_stock(b"Material,Length,Stock\nTube,6000,7\n").rows[0].quantity == 7


def test_an_order_of_products_is_asked_only_about_its_quantities():
    with pytest.raises(CutListError) as raised:
        read_orders(b"Order,Due,Product,Wanted,Via\nA,2030-01-31,Stool,4,van\nA,2030-01-31,Desk,2,rail\n")
    assert [fault.choices for fault in raised.value.faults] == [("quantity=Wanted", "ignore=Wanted")]


def test_the_outline_comes_with_a_refusal():
    with pytest.raises(CutListError) as raised:
        read_orders(b"Length,Width,Material,Grain\n850,300,Ash,wavy\n400,300,Elm,no\n")
    outline = raised.value.outline
    assert [material.name for material in outline.materials] == ["Ash", "Elm"]
    assert outline.columns[3].meanings == {"wavy": None, "no": "free"}


def test_three_million_columns_are_refused_by_a_stated_limit():
    with pytest.raises(TooLargeError, match="16,384 columns"):
        read("Length" + ",x" * 3_000_000 + "\n850\n")
