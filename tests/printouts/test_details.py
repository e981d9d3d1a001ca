"""Bands, mitres, defects, books and knives, on every printout."""

import io
from decimal import Decimal

import ezdxf
import pytest

from printouts import Allocation, Captions, PartDetails
from printouts.cut_sheet import cut_sheet_pdf
from printouts.details import Edges
from printouts.drawing import draw
from printouts.dxf import patterns_dxf
from printouts.knives import knife_settings
from printouts.labels import labels_pdf
from printouts.plan import PrintedPlan
from printouts.spreadsheet import patterns_csv
from printouts.steps import remnants_to_free, steps
from printouts.svg import patterns_svg
from printouts.typeface import wrapped
from tests.printouts.test_pdf import pages, scanned

FRONT_EDGE = PartDetails(
    edges=Edges(L1="ABS-2"),
    finished_length=Decimal(900),
    finished_width=Decimal("401.5"),
    assembly="Base 900",
    note="Drill for pins",
)
PANELS = {
    "kind": "sheets",
    "cut_cost": "0.5",
    "book": 2,
    "remnants": {"min_length": 600, "credit": "0.5"},
    "stock": [
        {
            "id": "oak",
            "length": 2000,
            "width": 1000,
            "cost": 40,
            "defects": [{"x": 1900, "y": 0, "length": 100, "width": 50}],
        }
    ],
    "parts": [{"id": "shelf", "length": 900, "width": 400, "quantity": 3}],
}


def share(quantity, details=FRONT_EDGE, **more):
    return Allocation(pattern=0, part="shelf", order="SO-1", line="10", quantity=quantity, details=details, **more)


@pytest.mark.parametrize(
    ("rotated", "turned", "side"),
    [(False, False, "bottom"), (True, False, "right"), (False, True, "right"), (True, True, "bottom")],
)
def test_a_band_follows_its_edge_when_the_part_is_turned(plan_of, rotated, turned, side):
    problem, solution = plan_of(PANELS, (3, [("shelf", 0, 0, rotated)]))
    plan = PrintedPlan(problem, solution, Captions(allocations=[share(3, turned=turned)]))
    drawing = draw(plan, solution.patterns[0])
    (band,), (part,) = drawing.bands, drawing.parts
    if side == "bottom":
        assert band.y == band.to_y == pytest.approx(part.bottom, abs=3)
    else:
        assert band.x == band.to_x == pytest.approx(part.right, abs=3)
    label = pages(labels_pdf(problem, solution, plan.captions))[0]
    assert ("Cut 400 × 900 mm" if turned else "Cut 900 × 400 mm") in label


def test_a_stack_whose_pieces_differ_leaves_the_bands_to_its_labels(plan_of):
    problem, solution = plan_of(PANELS, (3, [("shelf", 0, 0, False)]))
    captions = Captions(allocations=[share(2), share(1, PartDetails(), name="Top")])
    assert draw(PrintedPlan(problem, solution, captions), solution.patterns[0]).bands == []
    assert pages(labels_pdf(problem, solution, captions))[0].count("L1: ABS-2") == 2
    assert "A Top 900 × 400 1" in pages(cut_sheet_pdf(problem, solution, captions))[1]


def test_every_printout_shows_details_defects_and_the_work(plan_of):
    problem, solution = plan_of(PANELS, (3, [("shelf", 0, 0, False)]))
    captions = Captions(allocations=[share(3)], pattern_minutes=[Decimal(75)], band_metres={"ABS-2": Decimal("2.79")})
    words = ("Finished 900 × 401.5", "L1: ABS-2", "Base 900 · Drill for pins")
    summary, page = pages(cut_sheet_pdf(problem, solution, captions))
    for figure in ("4 cuts in 2 books of up to 2", "Saw time 1 h 15 min", "ABS-2: 2.79 m"):
        assert figure in summary
    assert "1 book of 2 and 1 book of 1 · 2 cuts each" in page
    svg, dxf = patterns_svg(problem, solution, captions), patterns_dxf(problem, solution, captions).decode()
    for paper in ("a4", "letter"):
        labels = labels_pdf(problem, solution, captions, paper=paper)
        assert all(text in pages(labels)[0] for text in words)
        assert "1-A" in scanned(labels)
    assert all(text in printout for text in words for printout in (page, svg, dxf))
    assert "Defect: 100 × 50 mm" in svg
    assert "Keep: " in svg
    space = ezdxf.read(io.StringIO(dxf)).modelspace()
    assert [len(space.query(f'*[layer=="{layer}"]')) for layer in ("DEFECTS", "BANDS")] == [1, 1]


def test_a_mitred_part_is_printed_at_its_long_points_and_never_with_its_kerf(plan_of):
    parts = [{"id": "rail", "length": "1202.5", "quantity": 1}]
    data = {"kind": "bars", "kerf": 3, "stock": [{"id": "tube", "length": 6000}], "parts": parts}
    problem, solution = plan_of(data, (1, [("rail", 0, None, False)]))
    mitred = PartDetails(angle_left=Decimal(45), angle_right=Decimal("22.5"), finished_length=Decimal(1200))
    captions = Captions(part_details={"rail": mitred})
    texts = [*pages(cut_sheet_pdf(problem, solution, captions)), *pages(labels_pdf(problem, solution, captions))]
    for text in (*texts, patterns_svg(problem, solution, captions)):
        assert ("1200" in text, "45° / 22.5°" in text, "1202.5" in text) == (True, True, False)
    assert steps(PrintedPlan(problem, solution, captions), solution.patterns[0])[0].fence == "1200"
    assert '"rail",1200,' in patterns_csv(problem, solution, captions).decode()


@pytest.mark.parametrize(("knot_at", "to_saw_out"), [(3500, "2498, 2494"), (5900, "4896"), (1001, None)])
def test_a_remnant_that_shares_its_piece_with_a_defect_must_be_sawn_out(plan_of, knot_at, to_saw_out):
    """The knot at 1001 goes with the kerf."""
    stock = {"id": "tube", "length": 6000, "defects": [{"x": knot_at, "length": 2}]}
    parts = [{"id": "rail", "length": 1000, "quantity": 1}]
    data = {"kind": "bars", "kerf": 4, "remnants": {"min_length": 500}, "stock": [stock], "parts": parts}
    problem, solution = plan_of(data, (1, [("rail", 0, None, False)]))
    advice = remnants_to_free(PrintedPlan(problem, solution), solution.patterns[0])
    assert advice.partition("as drawn: ")[2] == (f"{to_saw_out}." if to_saw_out else "")
    assert ("Before shelving" in pages(cut_sheet_pdf(problem, solution))[0]) == bool(to_saw_out)


def test_only_the_remnants_beside_a_sheets_defect_are_named(plan_of):
    problem, solution = plan_of({**PANELS, "remnants": {"min_length": 300}}, (3, [("shelf", 0, 0, False)]))
    plan, (pattern,) = PrintedPlan(problem, solution), solution.patterns
    named = [one for one in pattern.leftovers if plan.size(one.length, one.width) in remnants_to_free(plan, pattern)]
    assert len(list(filter(plan.keeps, pattern.leftovers))) == 2
    assert [(one.x, one.y) for one in named] == [(900, 0)]


def test_the_pick_list_says_which_way_round_a_remnant_lies(plan_of):
    stock = [{"id": "R-1", "length": 2000, "width": 1000, "trims": {"left": 0, "bottom": 0}}]
    problem, solution = plan_of({**PANELS, "trim": 10, "stock": stock}, (3, [("shelf", 0, 0, False)]))
    assert "sawn edges: left, bottom" in pages(cut_sheet_pdf(problem, solution))[0]


def test_a_slitters_printouts_speak_of_rolls_and_knives(plan_of):
    parts = [{"id": "wide", "length": 800, "quantity": 3}, {"id": "narrow", "length": 500, "quantity": 1}]
    data = {"kind": "bars", "trim": 20, "stock": [{"id": "jumbo", "length": 1700, "cost": 9}], "parts": parts}
    first = ("wide", 20, None, False)
    problem, solution = plan_of(
        data, (1, [first, ("wide", 820, None, False)]), (1, [first, ("narrow", 820, None, False)])
    )
    assert knife_settings(solution)[1] == ((20, 820, 1320), (1320,))
    (page,) = pages(cut_sheet_pdf(problem, solution, Captions(form="roll")))
    for words in ("1 roll of jumbo", "1 moved between patterns", "Move 1 of 3 knives", "20 820 1320 stays stays move"):
        assert words in page
    assert not {"bar", "bars", "saw", "cuts"} & set(page.lower().split())


def test_a_size_in_inches_is_not_broken_between_lines():
    assert wrapped("from 3: 23 5/8", 50, 8) == ["from 3:", "23 5/8"]
