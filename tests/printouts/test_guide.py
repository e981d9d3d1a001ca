"""An operator who does just what each step says gets the parts of the pattern, and labels in that order."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pypdfium2
import pytest

from optimizer.core.cuts import make_pattern
from optimizer.core.outcome import solution_of
from printouts import Allocation, Captions, PartDetails, PrintoutError
from printouts.colours import colour_of
from printouts.guide import guide
from printouts.labels import labels_pdf
from printouts.plan import PrintedPlan, mark_of
from printouts.svg import patterns_svg
from tests.support.labels import roll_labels
from tests.support.layouts import random_layout


def sides(words):
    return tuple(Decimal(side) for side in words.rpartition(", ")[2].removesuffix(" mm").split(" × "))


@pytest.mark.parametrize("seed", range(40))
def test_sawing_by_the_words_alone_gives_every_part_at_its_size(seed):
    problem, placements = random_layout(seed)
    pattern = make_pattern(problem, problem.stock[0], 1, placements)
    found = guide(PrintedPlan(problem, solution_of(problem, [pattern])), 0)
    bench, named = {"The whole sheet": (problem.stock[0].length, problem.stock[0].width)}, []
    for number, step in enumerate(found.steps, 1):
        name = step.take.rpartition(", ")[0]
        length, width = bench.pop(f"The rest of cut {number - 1}" if name == "The rest" else name)
        assert (length, width) == sides(step.take)
        if step.setting == "Edge":
            fence = Decimal(step.how.split()[1]) - problem.kerf
        else:
            (fence,) = sides(step.setting)
        if "rip" in step.action.lower():
            halves = (length, fence), (length, width - fence - problem.kerf)
        else:
            halves = (fence, width), (length - fence - problem.kerf, width)
        bench[f"The piece from cut {number}"], bench[f"The rest of cut {number}"] = halves
        parts = [index for index in step.frees if found.shapes[index].uses]
        sizes = [(Decimal(found.shapes[index].along), Decimal(found.shapes[index].across)) for index in parts]
        assert Counter(sizes) <= Counter(halves)
        named += parts
    assert sorted(named) == list(range(len(placements)))


def test_a_mitred_part_is_set_to_its_long_points_even_at_the_bar_s_end(plan_of):
    parts = [{"id": "rail", "length": "1202.5", "quantity": 4}]
    data = {"kind": "bars", "kerf": 3, "stock": [{"id": "tube", "length": 2408}], "parts": parts}
    problem, solution = plan_of(data, (2, [("rail", 0, None, False), ("rail", "1205.5", None, False)]))
    left = PartDetails(angle_left=Decimal(45), finished_length=Decimal(1200))
    right = PartDetails(angle_right=Decimal(30), finished_length=Decimal(1199))
    lines = [Allocation(pattern=0, part="rail", order="A", line="1", quantity=3, details=left)]
    lines.append(replace(lines[0], line="2", quantity=1, details=right))
    found = guide(PrintedPlan(problem, solution, Captions(allocations=lines)), 0)
    assert [(step.action, step.measures, step.frees) for step in found.steps] == [("Cut", 0, [0]), ("Mitre", 1, [1])]
    uses = [[(use.first, use.last, use.length) for use in shape.uses] for shape in found.shapes]
    assert uses == [[(0, 1, "1200 mm")], [(0, 0, "1200 mm"), (1, 1, "1199 mm")]]
    assert found.shapes[1].uses[1].mitre.startswith("First see that the left end is square. Then cut at 30°.")


def test_like_parts_share_a_colour_and_others_do_not(sheets):
    svg = patterns_svg(*sheets)
    assert [svg.count(f'fill="{colour_of(mark)}"') for mark in "ABCD"] == [2, 1, 1, 1]
    assert len({colour_of(mark_of(index)) for index in range(100)}) == 100


@pytest.mark.parametrize(
    ("size", "points"),
    [
        ("100x50", (283, 142)),
        ("4x2in", (288, 144)),
        ("50,0mm X 25 mm", (142, 71)),
        ("36x89", (102, 252)),
        ("50x20", (142, 57)),
    ],
)
def test_a_roll_has_one_label_a_page_in_cutting_order(sheets, captions, size, points):
    problem, solution = sheets
    shuffled = replace(solution.patterns[0], placements=solution.patterns[0].placements[::-1], count=1)
    pdf = labels_pdf(problem, replace(solution, patterns=(shuffled,)), captions, label=size)
    assert {tuple(map(round, page.get_size())) for page in pypdfium2.PdfDocument(pdf)} == {points}
    found = guide(PrintedPlan(problem, solution, captions), 0)
    marks = [found.shapes[index].mark.replace("Keep", "R1") for step in found.steps for index in step.frees]
    assert [code for code, _ in roll_labels(pdf)] == [f"12-1-{mark}" for mark in marks]
    assert marks[:-1] != [PrintedPlan(*sheets).parts[one.part].mark for one in shuffled.placements]


def test_the_parts_of_a_book_come_off_together_and_differ_by_order(sheets, captions):
    problem, solution = sheets
    lines = [Allocation(pattern=0, part="b", order=order, line="1", quantity=1) for order in ("X", "Y")]
    pdf = labels_pdf(replace(problem, book=2), solution, Captions(allocations=lines), label="100x50", patterns=[0])
    assert "1-A 1-A 1-A 1-A 1-B-1 1-B-2" in " ".join(code for code, _ in roll_labels(pdf))


@pytest.mark.parametrize(
    ("size", "reason"),
    [
        *((size, "such as 100x50") for size in ("100", "axb", "100x50x2", "-100x50", "1e2x50", "nanxnan", "")),
        ("0x0", "at least 50x20 mm"),
        ("4x2", "for inches, write 4x2in"),
        ("100x5000", "no side longer than 300 mm"),
    ],
)
def test_a_size_that_no_label_has_is_refused(sheets, size, reason):
    with pytest.raises(PrintoutError, match=reason):
        labels_pdf(*sheets, label=size)


def test_a_barcode_is_never_squeezed_beyond_reading(sheets):
    lines = [Allocation(pattern=0, part="a", order="X", line="1", quantity=1, number=12345)]
    with pytest.raises(PrintoutError, match="needs a label longer than 50 mm"):
        labels_pdf(*sheets, Captions(reference="ABCDEFGHJKLM", allocations=lines), label="50x25")
