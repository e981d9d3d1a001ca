"""Over REST, a cut list's questions come at once, and it brings bands, rolls, lots and new materials."""

import pytest

ORDERS, STOCK = "imports/orders/", "imports/stock/"
WHEN = {"order": "A", "due": "2030-01-31"}
BAND = {"unit": "mm", "thickness": 2, "premill": "0.5"}
DOOR = "Name,Material,Length,Width,L1,L2,W1,W2\ndoor,board,600,400,ABS,ABS,ABS,ABS\n"


@pytest.fixture(autouse=True)
def board(shop):
    shop.sheets()


def imported_line(api, text, **options):
    response = api.upload(ORDERS, text, **WHEN, **options)
    assert response.status == 200, response.body
    return response.body["results"][0]["lines"][0]


def test_every_question_comes_in_one_answer_and_its_first_choice_settles_it(api):
    text = "Name,Length,Width,Wanted,Material\na,600,400,2,BOARD\nb,500,300,3,Ash ply\n"
    errors = api.upload(ORDERS, text).body["errors"]
    assert [error["option"] for error in errors] == ["order", "due", "column", "meaning", "new_material"]
    answers = {error["option"]: error["choices"][0] for error in errors if error["choices"]}
    assert api.upload(ORDERS, text, dry_run="true", **WHEN, **answers).status == 200
    assert [material["code"] for material in api.list("materials/")] == ["board"]
    assert api.upload(ORDERS, text, **WHEN, **answers).status == 200
    (order,) = api.list("orders/")
    assert [(line["material"], line["quantity"]) for line in order["lines"]] == [("board", 2), ("Ash ply", 3)]


def test_a_refused_file_makes_no_material(api):
    text = "Name,Length,Width,Material\na,600,400,Ash\nb,500,,board\n"
    assert api.upload(ORDERS, text, new_material="Ash=mm,grain", **WHEN).status == 400
    assert [material["code"] for material in api.list("materials/")] == ["board"]


def test_without_bands_set_up_the_edge_columns_are_ignored(api):
    body = api.upload(ORDERS, DOOR, **WHEN).body
    assert body["ignored_columns"] == ["L1", "L2", "W1", "W2"]
    assert "edges" not in body["results"][0]["lines"][0]


@pytest.mark.parametrize(
    "text", [DOOR, DOOR.replace("Length,Width", "Cut length,Cut width").replace("600,400", "597,397")]
)
def test_a_band_comes_off_once_whichever_size_the_file_gives(api, shop, text):
    api.ok("PUT", "bands/ABS/", BAND)
    line = imported_line(api, text)
    assert [line[name] for name in ("cut_length", "cut_width", "finished_length", "finished_width")] == [
        597,
        397,
        600,
        400,
    ]
    (part,) = shop.plan().problem["parts"]
    assert (part["length"], part["width"]) == (597, 397)


def test_a_band_that_is_not_known_is_asked_about(api):
    api.ok("PUT", "bands/ABS/", BAND)
    text = "Material,Length,Width,Edge Length 1,Edge Width 1\nboard,600,400,ABS (2 mm x 23 mm),x\n"
    (error,) = api.upload(ORDERS, text, **WHEN).body["errors"]
    assert error["choices"] == ["band:x=ABS", "band:x=none"]
    assert imported_line(api, text, meaning="band:x=none")["edges"] == {"L1": "ABS"}


def test_kilograms_become_rolls(api):
    paper = {"kind": "bars", "form": "roll", "unit": "mm", "roll_length": 4000, "grammage": 80}
    api.ok("PUT", "materials/paper/", paper)
    line = imported_line(api, "Width,kg,Tolerance\n500,5000,5\n", material="paper")
    assert (line["length"], line["quantity"], line["max_quantity"]) == (500, 30, 32)


def test_deliveries_keep_their_own_cost_and_lot(api):
    text = "SKU,Material,Length,Qty,Price,Delivery note,Heat\nT,Tube,6000,5,60,D1,H1\nT,Tube,6000,3,64,D2,H2\n"
    assert api.upload(STOCK, text, new_material="Tube=mm").status == 200
    lots = api.list("stock/T/lots/")
    assert [(lot["lot"], lot["quantity"], lot["value"]) for lot in lots] == [("H1", 5, 300), ("H2", 3, 192)]


def test_the_cost_of_new_stock_is_asked_for_with_its_material(api):
    errors = api.upload(STOCK, "Material,Length,Qty\nTube,6000,5\n").body["errors"]
    assert [error["option"] for error in errors] == ["new_material", "cost"]
