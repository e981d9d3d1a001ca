"""The files for machines: PTX for beam saws, read by a reader of its own, and the CSV for push feeders."""

import csv
import io
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest

from optimizer.core import Placement, Problem
from optimizer.core.cuts import make_pattern
from optimizer.core.outcome import solution_of
from printouts import Allocation, Captions, PartDetails, PrintoutError
from printouts.details import Edges
from printouts.feeder import feeder_csv
from printouts.ptx import patterns_ptx
from tests.printouts.ptx_reader import read, saw
from tests.support.layouts import random_layout

BOARD = {"id": "OAK18-2800", "length": 2800, "width": 2070}
SHELVES = {
    "kind": "sheets",
    "kerf": 4,
    "trim": 10,
    "stock": [BOARD],
    "parts": [{"id": "shelf", "length": 900, "width": 400, "quantity": 8}],
}
TWO_SHELVES = [("shelf", 10, 10, False), ("shelf", 914, 10, False)]
BANDED = PartDetails(edges=Edges(L1="abs 2", W2="ABS_2"), finished_length=Decimal(901), finished_width=Decimal(401))


def share(quantity, order, details=BANDED, part="shelf"):
    return Allocation(pattern=0, part=part, order=order, line="1", quantity=quantity, details=details)


def test_a_plain_pattern_record_by_record(plan_of):
    parts = [
        {"id": "side", "length": 720, "width": 560, "quantity": 12, "rotate": False},
        {"id": "shelf", "length": 564, "width": 300, "quantity": 4},
        {"id": "door", "length": 716, "width": 400, "quantity": 12, "rotate": False},
    ]
    spots = [("side", 10 + 724 * n, 10, False) for n in range(3)] + [("shelf", 2182, 10, False)]
    spots += [("door", 10 + 720 * n, 574, False) for n in range(3)]
    plan = plan_of({**SHELVES, "book": 3, "first_cut": "rip", "max_stages": 2, "parts": parts}, (4, spots))
    lines = patterns_ptx(*plan, Captions(title="Plan 42", reference="42", material="oak18", thickness=Decimal(18)))
    assert [line for line in lines.decode().split("\r\n") if not line.startswith("PARTS_INF")] == [
        "HEADER,1.14,Plan 42,0,0,1",
        "JOBS,1,42,Cutledger PTX: not tested on a saw,,,,1",
        "PARTS_REQ,1,1,A-SIDE,1,720.0,560.0,12,0,0,1,12",
        "PARTS_REQ,1,2,B-SHELF,1,564.0,300.0,4,0,0,0,4",
        "PARTS_REQ,1,3,C-DOOR,1,716.0,400.0,12,0,0,1,12",
        "BOARDS,1,1,OAK18-2800,1,2800.0,2070.0,4,4,0,0",
        "MATERIALS,1,1,OAK18,oak18,18.0,3,4.0,4.0,10.0,0,10.0,0,0,0,0,3,0,0,1",
        "PATTERNS,1,1,1,0,4,2,3",
        "CUTS,1,1,1,1,1,560.0,1,0,0,Pattern 1 of the cut sheet",
        "CUTS,1,1,2,3,2,720.0,3,1,12",
        "CUTS,1,1,3,6,2,564.0,1,0,0",
        "CUTS,1,1,4,7,3,300.0,1,2,4",
        "CUTS,1,1,5,2,1,400.0,1,0,0",
        "CUTS,1,1,6,8,2,716.0,3,3,12",
        "",
    ]


def test_a_saw_that_follows_the_file_gets_every_part_of_seeded_plans():
    in_place = 0
    for seed in range(200):
        problem, placements = random_layout(seed)
        problem = replace(problem, stock=(replace(problem.stock[0], defects=()),))
        solution = solution_of(problem, [make_pattern(problem, problem.stock[0], 3, placements)])
        records = read(patterns_ptx(problem, solution))
        ((board, sheets, fallen),) = saw(records)
        parts = [problem.part_by_id[placement.part] for placement in placements]
        assert (sheets, Counter(one[3:] for one in fallen)) == (3, Counter((p.length, p.width) for p in parts)), seed
        left, right, bottom, top = problem.margins_of(problem.stock[0])
        for _, x, y, along, across in fallen:
            assert left <= x <= board.length - right - along, seed
            assert bottom <= y <= board.width - top - across, seed
        strips = [
            row.size
            for row, after in zip(records["CUTS"], records["CUTS"][1:], strict=False)
            if row.function == 1 < after.function
        ]
        assert min(strips) >= problem.min_strip, seed
        in_place += {one[1:3] for one in fallen} == {(placement.x, placement.y) for placement in placements}
    # The others have a gap no wider than the blade, which the file closes.
    assert in_place > 150


def test_boards_with_other_trims_are_a_material_of_their_own_and_feet_become_inches():
    stock = [{"id": "new", "length": 8, "width": 4}, {"id": "offcut", "length": 3, "width": 2, "trim": 0}]
    parts = [{"id": "top", "length": 3, "width": 2, "quantity": 2}]
    problem = Problem.from_dict({"kind": "sheets", "unit": "ft", "trim": "0.0625", "stock": stock, "parts": parts})
    patterns = [
        make_pattern(problem, one, 1, (Placement(part="top", x=problem.trim_of(one), y=problem.trim_of(one)),))
        for one in problem.stock
    ]
    records = read(patterns_ptx(problem, solution_of(problem, patterns)))
    assert [fallen[0][1:] for _, _, fallen in saw(records)] == [(0.75, 0.75, 36, 24), (0, 0, 36, 24)]
    assert (records["HEADER"][0].units, len(records["MATERIALS"])) == (1, 2)


def test_bands_and_label_data_reach_the_right_pieces_and_books_stay_whole_where_they_can(plan_of):
    noted = PartDetails(assembly="Base 900", note="Drill")
    allocations = [share(3, "SO-1"), share(3, "SO-2"), share(2, "SO-3", noted)]
    records = read(patterns_ptx(*plan_of({**SHELVES, "book": 4}, (4, TWO_SHELVES)), Captions(allocations=allocations)))
    assert [sheets for _, sheets, _ in saw(records)] == [2, 2]
    pieces = Counter()
    for part, label in zip(records["PARTS_REQ"], records["PARTS_INF"], strict=True):
        pieces[label.bottom, label.top, label.right, label.length, label.product, label.product_text] += part.quantity
    assert pieces == {("ABS_2", "", "ABS_2-2", 901, "", ""): 6, ("", "", "", 900, "Base 900", "Drill"): 2}

    records = read(patterns_ptx(*plan_of(SHELVES, (4, TWO_SHELVES)), Captions(allocations=allocations)))
    orders = {
        label.order: part.quantity for part, label in zip(records["PARTS_REQ"], records["PARTS_INF"], strict=True)
    }
    assert (orders, len(saw(records))) == ({"SO-1/1": 3, "SO-2/1": 3, "SO-3/1": 2}, 3)


@pytest.mark.parametrize(
    "name", ['a,b"\r\nCUTS,1,1', "=1+1", "食器棚", "Côté très long d'un meuble de cuisine, gauche", "\x00", "Fuß 1½"]
)
def test_no_name_breaks_a_record_or_collides(plan_of, name):
    details = PartDetails(note=name, assembly=name, edges=Edges(L1=name, L2=name + "!"))
    allocations = [replace(share(1, name + end, details), name=name) for end in ("1", "2")]
    captions = Captions(title=name, reference=name, material=name, allocations=allocations, draft=True)
    data = {**SHELVES, "stock": [{**BOARD, "id": name}]}
    records = read(patterns_ptx(*plan_of(data, (1, TWO_SHELVES)), captions))
    ((_, _, fallen),) = saw(records)
    assert (len(fallen), len(records["PARTS_REQ"])) == (2, 2)
    assert records["PARTS_INF"][0].bottom != records["PARTS_INF"][0].top
    assert records["HEADER"][0].title.startswith("DRAFT")


def test_a_plan_that_the_format_cannot_hold_is_refused_with_the_reason(plan_of, bars):
    flawed = {**BOARD, "defects": [{"x": 2000, "y": 900, "length": 9, "width": 9}]}
    problem, solution = plan_of(SHELVES, (1, TWO_SHELVES))
    for plan, reason in (
        (bars, "PTX is for sheets"),
        (plan_of({**SHELVES, "cuts": "free"}, (1, TWO_SHELVES)), "for a router"),
        (plan_of({**SHELVES, "stock": [flawed]}, (1, TWO_SHELVES)), "where a defect lies"),
        (plan_of({**SHELVES, "stock": [{**BOARD, "length": 10000}]}, (1, TWO_SHELVES)), "this plan has 10000 mm"),
        (plan_of(SHELVES, (50_000, TWO_SHELVES)), "at most 99,999 pieces of one part"),
        ((problem, replace(solution, patterns=(replace(solution.patterns[0], cuts=()),))), "cuts of pattern 1"),
    ):
        with pytest.raises(PrintoutError, match=reason):
            patterns_ptx(*plan)


def test_the_feeders_list_is_in_cutting_order_with_true_lengths_and_angles(plan_of, sheets):
    parts = [
        {"id": "rail", "length": "1202.5", "quantity": 3},
        {"id": "post", "name": "=A1", "length": 500, "quantity": 3},
    ]
    data = {"kind": "bars", "kerf": 3, "book": 5, "stock": [{"id": "tube", "length": 6000}], "parts": parts}
    plan = plan_of(data, (3, [("post", "1205.5", None, False), ("rail", 0, None, False)]))
    mitred = PartDetails(angle_left=Decimal(45), angle_right=Decimal(45), finished_length=Decimal(1200))
    content = feeder_csv(*plan, Captions(allocations=[share(2, "SO-1", mitred, "rail")]))
    columns = ("run", "bars", "piece", "start", "length", "angle_left", "angle_right", "name", "orders")
    assert [[row[name] for name in columns] for row in csv.DictReader(io.StringIO(content.decode("utf-8-sig")))] == [
        ["1", "2", "1", "0", "1200", "45", "45", "rail", "SO-1/1"],
        ["1", "2", "2", "1205.5", "500", "90", "90", "'=A1", ""],
        ["2", "1", "1", "0", "1202.5", "90", "90", "rail", ""],
        ["2", "1", "2", "1205.5", "500", "90", "90", "'=A1", ""],
    ]
    with pytest.raises(PrintoutError, match="is for bars"):
        feeder_csv(*sheets)
