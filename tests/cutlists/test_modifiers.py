"""Columns and marks that change another column's quantities, sizes or materials."""

from decimal import Decimal

import pytest

from cutlists import ReadOptions, read_parts
from cutlists.vocabulary import LANGUAGES
from tests.support.cut_lists import answer, read, refusal, rows


@pytest.mark.parametrize(
    ("text", "choice", "field", "expected"),
    [
        ("Length,Qty,Sets\n850,2,3\n410,1,3\n", "sets=Sets", "quantity", [6, 3]),
        ("Length,Units,Qty\n850,1,2\n410,2,4\n", "sets=Units", "quantity", [2, 8]),
        ("Length,Qty,No. of cabinets\n850,2,3\n410,1,5\n", "sets=No. of cabinets", "quantity", [6, 5]),
        ("Length,Qty,Cabinet qty\n850,2,3\n410,1,5\n", "sets=Cabinet qty", "quantity", [6, 5]),
        ("Length,Qty per unit,Units\n850,2,3\n410,1,5\n", "sets=Qty per unit", "quantity", [6, 5]),
        ("Length,Width,Qty,Oversize\n850,300,1,10\n410,90,1,0\n", "allowance=Oversize", "width", [310, 90]),
        ("Width,Height,Oversize\n850,300,10\n410,90,10\n", "allowance=Oversize", "length", [860, 420]),
        ("Size,Oversize\n850x300,10\n410x90,10\n", "allowance=Oversize", "length", [860, 420]),
        ("Length,Qty,Oversize\n850,1,10\n410,1,10\n", "length_allowance=Oversize", "length", [860, 420]),
        ("Length,Qty,Allowance\n850,1,+5\n410,1,\n", "length_allowance=Allowance", "length", [855, 410]),
        ("Length,Width,Oversize length\n850,300,10\n", "length_allowance=Oversize length", "length", [860]),
        ("Länge;Breite;Breitenzugabe\n850;300;4\n", "width_allowance=Breitenzugabe", "width", [304]),
        ("Length (in),Qty,Trim\n10,1,1/2\n", "length_allowance=Trim", "length", [Decimal("266.7")]),
        ("Length,Qty,Oversize\n850,1,860\n410,1,420\n", "length=Oversize", "length", [860, 420]),
        ("Material,Length,Finish\nAl,850,Mill\nAl,410,Black\n", "finish=Finish", "material", ["Al Mill", "Al Black"]),
        (
            "Material,Grade,Size,Colour\nM,A,850x90,Red\nM,A,410x90,Tan\n",
            "colour=Colour",
            "material",
            ["M A Red", "M A Tan"],
        ),
        ("Material,Length,Finish\nAl,850,\nAl,410,Black\n", "finish=Finish", "material", ["Al", "Al Black"]),
        ("Length,Finish\n850,Matt\n410,Gloss\n", "finish=Finish", "material", ["Matt", "Gloss"]),
        ("Length,Width,Group\n850,300,MDF 18\n410,90,White\n", "material=Group", "material", ["MDF 18", "White"]),
        ("Length,Width,Lot\n850,300,2\n410,90,4\n", "quantity=Lot", "quantity", [2, 4]),
    ],
)
def test_it_is_asked_and_each_answer_reads(text, choice, field, expected):
    (fault,) = refusal(text).faults
    assert fault.choices[0] == choice
    assert rows(text, field, **answer(fault, choice)) == [(value,) for value in expected]
    for other in fault.choices[1:]:
        assert read(text, **answer(fault, other)).rows


@pytest.mark.parametrize("code", LANGUAGES)
def test_each_language_has_the_words(code):
    hints = {key: text.split(",")[0] for key, text in LANGUAGES[code]["hints"].items()}
    for key, header, first, second, role in [
        ("sets", "Qty", "2,3", "1,5", "sets"),
        ("allowance", "Qty", "2,10", "1,10", "allowance"),
        ("finish", "Material", "MFC,Matt", "MFC,Gloss", "finish"),
        ("colour", "Material", "MFC,Red", "MFC,Tan", "colour"),
        ("grouping", "Qty", "2,MDF 18", "1,HDF 3", "material"),
        ("batch", "Name", "a,6", "b,2", "quantity"),
    ]:
        (fault,) = refusal(f"Length,Width,{header},{hints[key]}\n850,300,{first}\n410,90,{second}\n").faults
        assert fault.choices[0] == f"{role}={hints[key]}"
    ditto = LANGUAGES[code]["values"]["ditto"].split(",")[0]
    assert rows(f"Length,Material\n850,Ash\n410,{ditto}\n", "material") == [("Ash",), ("Ash",)]


@pytest.mark.parametrize(
    "text",
    [
        "Length,Qty,Sets,Oversize\n850,2,1,0\n410,3,1,0\n",
        "Length,Width,Group\n850,300,Oak dresser\n410,90,Hall\n",
        "Length,Total qty,Sets\n850,6,3\n410,3,3\n",
        "Length,Qty,Cabinet,Units,Extra cost\n850,2,4,mm,5\n410,3,7,mm,9\n",
        "Cut length,Finished length,Allowance,Qty\n850,840,10,1\n410,400,10,1\n",
        "Length,Material,Finish\n850,Ash,Oil\n410,Ash,oil\n300,Elm,Wax\n",
        "Length,Width,Material,Edge colour,Finish date\n850,300,Ash,Red,1 May\n410,90,Ash,Tan,2 May\n",
        "Length,Width,Group,Lot\n850,300,Kitchen,1\n410,90,Kitchen,1\n300,90,Bath,2\n",
        "No.,Length,Material,Notes,Area,Customer,Room,Supplier\n1,850,Ash,same,2,Oak Ltd,4,A\n2,410,Ash,x,3,Bo,2,B\n",
    ],
)
def test_no_needless_question(text):
    assert read(text).rows[0].length == 850


def test_a_finish_and_a_colour_both_join_a_material_from_the_option():
    text = "Length,Finish,Colour\n850,Matt,Red\n410,Gloss,Tan\n"
    answers = tuple(fault.choices[0] for fault in refusal(text, material="Al").faults)
    assert rows(text, "material", material="Al", column=answers) == [("Al Matt Red",), ("Al Gloss Tan",)]


def test_an_allowance_beside_metres_needs_its_unit_and_one_in_per_cent_has_no_role():
    text, column = "Length (m),Qty,Allowance\n2.4,1,5\n1.2,1,0\n", ("length_allowance=Allowance",)
    (fault,) = refusal(text, column=column, skip_bad_rows=True).faults
    assert rows(text, "length", column=column, meaning=fault.choices[:1]) == [(2405,), (1200,)]
    assert refusal("Length,Qty,Oversize\n850,1,5%\n").faults[0].choices == ("ignore=Oversize",)


def test_an_empty_number_of_sets_is_not_guessed():
    assert "sets is missing" in str(refusal("Length,Qty,Sets\n850,2,3\n410,1,\n", column=("sets=Sets",)))


@pytest.mark.parametrize("mark", ['""""', "''", "〃", "-//-", '-"-', "Do.", "”"])
def test_a_ditto_mark_repeats_the_material_above(mark):
    text = f"Length,Material\n850,Ash\n410,{mark}\n400,{mark}\n300,Elm\n200,{mark}\n"
    assert rows(text, "material") == [("Ash",)] * 3 + [("Elm",)] * 2
    assert "write it out" in str(refusal(f"Length,Material\n850,{mark}\n"))


def test_bare_quotes_as_ditto_marks_do_not_swallow_a_row():
    assert "not closed" in str(refusal('Length,Material,Qty\n850,Ash,1\n410,",2\n300,",3\n'))


def test_an_empty_material_under_a_filled_one_gets_the_option_and_the_reading_says_so():
    text = "Length,Material\n850,Ash\n410,\n300,Elm\n200,\n"
    said = read_parts(text.encode(), "list.csv", ReadOptions(material="Fir")).conventions
    assert any("Row 3 names no material" in line and "empty:material=above" in line for line in said)
    default = rows(text, "material", material="Fir")
    above = rows(text, "material", material="Fir", meaning=("empty:material=above",))
    assert above == [("Ash",), ("Ash",), ("Elm",), ("Elm",)]
    assert default == [("Ash",), ("Fir",), ("Elm",), ("Fir",)]
    assert rows("Length,Material\n850,\n410,Ash\n", "material", material="Fir") == [("Fir",), ("Ash",)]
