"""Cut lists read as orders and as stock."""

from datetime import date
from decimal import Decimal

import pytest

from cutlists import CutListError, ReadOptions, in_unit, order_bodies, read_orders, read_stock

MARCH_25 = date(2027, 3, 25)


def orders(text, **options):
    return read_orders(text.encode(), "orders.csv", ReadOptions(**options)).rows


def faults(read, text, **options):
    with pytest.raises(CutListError) as raised:
        read(text.encode(), "list.csv", ReadOptions(**options))
    return raised.value.faults


def due_on(*cells):
    return "Order;Due;Material;Length\n" + "".join(f"A{n};{cell};Ash;700\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-03-25", "2027/3/25", "2027-03-25T14:30:00Z", "20270325", "46471", "25.03.2027", "25.3.27"),
        *("25/03/2027", "3/25/2027", "3/25/27 12:00 AM", "25-Mar-27", "March 25th, 2027", "Thu, 25 Mar 2027"),
        *("25. März 2027", "jeudi 25 mars 2027", "25 de marzo de 2027"),
    ],
)
def test_the_usual_spellings_of_a_date(cell):
    assert orders(due_on(cell))[0].due == MARCH_25


@pytest.mark.parametrize("cell", ["31/02/2027", "soon", "12", "March 2027", "25/03"])
def test_what_is_no_date_is_refused(cell):
    (fault,) = faults(read_orders, due_on(cell))
    assert (fault.row, fault.column, fault.option) == (2, "Due", None)


def test_an_ambiguous_date_is_settled_by_the_file_or_the_user():
    (fault,) = faults(read_orders, due_on("03/04/2027"))
    assert (fault.row, fault.column, fault.option, fault.choices) == (2, "Due", "date_order", ("dmy", "mdy"))
    assert orders(due_on("03/04/2027"), date_order="mdy")[0].due == date(2027, 3, 4)
    assert orders(due_on("03/04/2027", "25/04/2027"))[0].due == date(2027, 4, 3)
    assert faults(read_orders, due_on("03/04/2027", "25/04/2027", "04/26/2027"))[0].option == "date_order"


def test_options_stand_in_for_missing_columns_and_all_are_asked_for_at_once():
    text = "Name,Length\nLeg,700\nRail,400\n"
    assert [fault.option for fault in faults(read_orders, text)] == ["material", "order", "due"]
    assert [fault.option for fault in faults(read_orders, text, material="Ash", order="A")] == ["due"]
    lines = orders(text, material="Ash", order="A", due=MARCH_25)
    assert [(line.order, line.line, line.due, line.part.material) for line in lines] == [
        ("A", "1", MARCH_25, "Ash"),
        ("A", "2", MARCH_25, "Ash"),
    ]


def test_rows_become_the_bodies_of_orders_in_each_materials_unit():
    units = {"Ply": "in"}
    lines = orders(
        "Order,Line,Due,Product,Name,Material,Length,Width,Qty,Grain\n"
        "007,10,2027-03-26,Stool,,,,,3,\n"
        "007,20,2027-03-25,,Seat,Ply,14 1/2,304.8 mm,2,yes\n",
        material_units=units,
    )
    seat = {"name": "Seat", "material": "Ply", "length": Decimal("14.5"), "width": 12, "rotate": False}
    assert order_bodies(lines, units) == {
        "007": {
            "due": MARCH_25,
            "lines": [{"id": "10", "quantity": 3, "product": "Stool"}, {"id": "20", "quantity": 2, **seat}],
        }
    }


def test_an_order_may_list_products_only():
    (line,) = orders("Auftrag;Termin;Produkt;Menge\nK-9;25.03.2027;Hocker;4\n")
    assert (line.order, line.product, line.quantity, line.part) == ("K-9", "Hocker", 4, None)


def test_one_material_in_two_thicknesses_is_not_imported_as_one():
    text = "Material,Length,Width,Thickness\nOak,700,400,18\nOak,700,400,8\n"
    (fault,) = faults(read_orders, text, order="A", due=MARCH_25)
    assert (fault.row, fault.choices) == (3, ("grade=Thickness",))
    lines = orders(text, order="A", due=MARCH_25, column=fault.choices)
    assert [line.part.material for line in lines] == ["Oak 18", "Oak 8"]


def test_a_stock_list():
    text = "Artikel-Nr.;Material;Länge;Breite;Bestand;Preis (€);Charge\n0042;Esche;2.800;2.070;12;1.054,90 €;H77\n"
    (item,) = read_stock(text.encode()).rows
    assert (item.sku, item.material, item.length, item.width) == ("0042", "Esche", 2800, 2070)
    assert (item.quantity, item.cost, item.reference) == (12, Decimal("1054.90"), "H77")


def test_stock_without_sku_quantity_or_piece_price():
    reading = read_stock(b"Material,Length,Price (per m)\nTube,6000,4.20\n")
    assert (reading.rows[0].sku, reading.rows[0].quantity, reading.rows[0].cost) == ("Tube 6000", None, None)
    assert reading.ignored_columns == ("Price (per m)",)


def test_a_sku_with_two_sizes_is_refused():
    (fault,) = faults(read_stock, "SKU,Material,Length\nT1,Tube,6000\nT1,Tube,5000\n")
    assert (fault.row, fault.message) == (3, "“T1” has another length in row 2")


def test_conversion_rounds_parts_up_and_stock_down():
    assert in_unit(Decimal("774.7"), "in") == Decimal("30.5")
    assert in_unit(Decimal(100), "in") == Decimal("3.9370079")
    assert in_unit(Decimal(100), "in", round_up=False) == Decimal("3.9370078")
