"""Edge bands, notes, angles, rolls and lots, and a PTX file as a cut list."""

from datetime import date
from decimal import Decimal

import pytest

from cutlists import CutListError, ReadOptions, order_bodies, read_orders, read_parts, read_stock

PTX = """HEADER,1.14,SHOP,0,0,1
JOBS,1,K7,Kitchen,01/03/2030,04/03/2030,,1
PARTS_REQ,1,1,GABLE,2,850.0,300.0,4,1,0,1,4
PARTS_REQ, 1, 2,"TRAY, LOW", 1, 400.0, 280.0, 2, 0, 0, 0
PARTS_REQ,1,3,FRONT,2,150.0,600.0,3,0,0,2,3
PARTS_INF,1,1,Left end,4,852,301,,ABS1,,,
BOARDS,1,1,ASH-2800,2,2800.0,2070.0,20,4,0,0
MATERIALS,1,1,MDF6,,6.0,3,4.0,4.0
MATERIALS,1,2,ASH18,,18.0,3,4.0,4.0
PATTERNS,1,1,1,0,4,2,3
CUTS,1,1,1,1,1,560.0,1,0,0
"""


def part(text, **options):
    return read_parts(text.encode(), "list.csv", ReadOptions(**options)).rows[0]


def order_lines(text, **options):
    options = ReadOptions(order="A", due=date(2030, 3, 4), material="Ash", **options)
    return order_bodies(read_orders(text.encode(), "list.csv", options).rows, {})["A"]["lines"]


@pytest.mark.parametrize(
    "edges",
    [
        "L1,L2,W1,W2",
        "Edge L1,Edge L2,Edge W1,Edge W2",
        "Edge Length 1,Edge Length 2,Edge Width 1,Edge Width 2",
        "Edging Length 1,Edging Length 2,Edging Width 1,Edging Width 2",
        "EdgeFront,EdgeBack,EdgeLeft,EdgeRight",
        "Kante vorne,Kante hinten,Kante links,Kante rechts",
        "Chant longueur 1,Chant longueur 2,Chant largeur 1,Chant largeur 2",
        "C1,C2,L1,L2",
    ],
)
def test_the_edge_columns_of_other_programs(edges):
    found = part(f"Length,Width,{edges}\n600,400,ABS2,0,-,ABS1\n")
    assert (found.length, found.width, found.edges, found.cut_size) == (600, 400, {"L1": "ABS2", "W2": "ABS1"}, False)


@pytest.mark.parametrize(
    ("text", "options", "length", "cut_size"),
    [
        ("Length - raw,Width - raw,Length,Width,L1\n597,397,600,400,A", {}, 597, True),
        ("Length,Width,FinishLength,FinishWidth,EdgeFront\n597,397,600,400,A", {}, 597, True),
        ("Cutting,,Finished,,\nL,W,L,W,L1\n597,397,600,400,A", {}, 597, True),
        ("Finished length,Finished width,L1\n600,400,A", {}, 600, False),
        ("Length,Width,L1,Include Edging Thickness\n597,397,A,False", {}, 597, True),
        ("Length,Width,L1,Include Edging Thickness\n600,400,A,True", {}, 600, False),
        ("Length,Width,L1\n597,397,A", {"sizes": "cut"}, 597, True),
    ],
)
def test_a_size_as_cut_is_marked_so_that_it_loses_no_band(text, options, length, cut_size):
    found = part(text, **options)
    assert (found.length, found.cut_size) == (length, cut_size)


def test_edges_turn_with_their_part():
    across = part("Length,Width,Grain,L1\n150,600,across,A\n")
    assert (across.length, across.edges) == (600, {"W1": "A"})
    # The width is read as the length, so an edge along the width, or at the top, lies along that length.
    assert part("Width,Height,W1\n150,600,A\n").edges == {"L1": "A"}
    assert part("Width,Height,Edge top\n150,600,A\n").edges == {"L2": "A"}


def test_a_bent_bars_legs_are_no_edges():
    assert part("Length,Qty,L1,L2\n900,2,600,300\n").edges == {}


def test_notes_and_assemblies_reach_the_order_and_never_stop_it():
    first, second = order_lines(f"Length,Notes,Cabinet\n850,{'x' * 600},B-60\n400,#REF!,\n")
    assert (len(first["note"]), first["assembly"]) == (500, "B-60")
    assert second.keys().isdisjoint(("note", "assembly"))


def test_angles_go_by_what_the_file_calls_square():
    def angles(rows, **options):
        lines = order_lines(f"Length,Angle 1,Angle 2\n{rows}\n", **options)
        return [(line.get("angle_left"), line.get("angle_right")) for line in lines]

    assert angles("850,90,30°") == [(None, 30)]
    assert angles("850,0,30\n400,-45,0") == [(None, 60), (135, None)]
    assert angles("850,45,45") == [(45, 45)]
    with pytest.raises(CutListError, match="set square to 90 or 0"):
        angles("850,22.5,22.5")
    assert angles("850,22.5,22.5", square="0") == [(67.5, 67.5)]


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("Width,Rolls\n500,12", {"quantity": 12}),
        ("Width (mm),Length (m),Rolls,kg\n500,4000,12,1920", {"quantity": 12}),
        ("Breite;Laufmeter\n500;18 000", {"metres": 18000}),
        ("Width,Weight (kg),Tolerance\n500,5000,±5%", {"kg": 5000, "under": 5, "over": 5}),
    ],
)
def test_a_slitters_list(text, amount):
    assert order_lines(text) == [{"id": "1", "name": "Line 1", "material": "Ash", "length": 500, **amount}]


def test_kilograms_alone_cannot_be_planned_and_a_bars_weight_is_no_amount():
    with pytest.raises(CutListError, match="depends on the material"):
        part("Width,kg\n500,5000\n")
    assert part("Length,kg\n850,12.5\n").quantity == 1


def test_deliveries_of_one_sku_have_their_own_cost_and_lot():
    text = "SKU,Material,Length,Qty,Price,Delivery note,Heat\nT,Tube,6000,5,60,D1,H1\nT,Tube,6000,3,64,D2,H2\n"
    found = [(item.reference, item.lot, item.cost) for item in read_stock(text.encode()).rows]
    assert found == [("D1", "H1", 60), ("D2", "H2", 64)]


def test_a_ptx_file_is_a_cut_list_and_a_stock_list():
    lines = read_orders(PTX.encode()).rows
    assert {(line.order, line.due) for line in lines} == {("K7", date(2030, 3, 4))}
    parts = [line.part for line in lines]
    assert [(one.row, one.name, one.material, one.length, one.width, one.quantity, one.rotate) for one in parts] == [
        (3, "GABLE", "ASH18", 850, 300, 4, False),
        (4, "TRAY, LOW", "MDF6", 400, 280, 2, True),
        (5, "FRONT", "ASH18", 600, 150, 3, False),
    ]
    assert (parts[0].max_quantity, parts[0].edges, parts[0].cut_size) == (5, {"L1": "ABS1"}, True)
    (board,) = read_stock(PTX.encode()).rows
    assert (board.sku, board.material, board.length, board.quantity) == ("ASH-2800", "ASH18", 2800, 20)


def test_a_ptx_file_in_inches_and_one_that_lacks_a_material():
    assert part(PTX.replace("SHOP,0", "SHOP,1").replace("850.0", "23.625")).length == Decimal("600.075")
    with pytest.raises(CutListError, match="row 4: no MATERIALS record has the index '1'"):
        part(PTX.replace("MATERIALS,1,1", "MATERIALS,1,9"))
