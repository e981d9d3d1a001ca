"""What the operator reads: the lettering of a drawing, and the list of cuts."""

from itertools import combinations

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from printouts.drawing import draw
from printouts.lettering import lettering
from printouts.plan import PrintedPlan
from printouts.steps import steps
from printouts.typeface import text_width

STRIPS = st.lists(
    st.tuples(st.integers(15, 400), st.lists(st.integers(15, 550), min_size=1, max_size=5)), min_size=1, max_size=5
)


def outline(text):
    sides = text_width(text.text, text.size), text.size
    width, height = sides[::-1] if text.turned else sides
    return text.x - width / 2, text.y - height / 2, width, height


def overlap(one, other):
    return all(one[i] < other[i] + other[i + 2] and other[i] < one[i] + one[i + 2] for i in (0, 1))


def within(inner, outer):
    return all(outer[i] <= inner[i] and inner[i] + inner[i + 2] <= outer[i] + outer[i + 2] for i in (0, 1))


@settings(max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(strips=STRIPS, name=st.text("iW Яé", min_size=1, max_size=80))
def test_no_writing_overlaps_or_leaves_its_part(plan_of, strips, name):
    parts, spots, y = [], [], 0
    for width, lengths in strips:
        x = 0
        for length in lengths:
            parts.append({"id": str(len(parts)), "name": name, "length": length, "width": width, "quantity": 1})
            spots.append((parts[-1]["id"], x, y, False))
            x += length + 4
        y += width + 4
    stock = [{"id": "board", "length": 2800, "width": 2070}]
    problem, solution = plan_of({"kind": "sheets", "kerf": 4, "stock": stock, "parts": parts}, (1, spots))
    drawing = draw(PrintedPlan(problem, solution), solution.patterns[0])
    lettering = [outline(text) for text in drawing.texts]
    writing = [*lettering, *map(outline, drawing.rulers), *drawing.badges]
    assert not any(overlap(*pair) for pair in combinations(writing, 2))
    assert all(within(item, (0, 0, drawing.width, drawing.height)) for item in writing)
    assert all(within(line, part) for line in lettering for part in drawing.parts if overlap(line, part))


def test_a_roomy_drawing_numbers_every_cut_and_shows_grain_and_leftovers(sheets, captions):
    pattern = sheets[1].patterns[0]
    drawing = draw(PrintedPlan(*sheets, captions), pattern)
    assert [badge.title for badge in drawing.badges] == [str(number + 1) for number in range(len(pattern.cuts))]
    assert {"Keep", "2780", "1041.5"} <= {text.text for text in drawing.texts}
    assert drawing.grain


def test_the_fence_is_measured_on_the_piece_in_hand(sheets, captions):
    found = steps(PrintedPlan(*sheets, captions), sheets[1].patterns[0])
    assert [(step.numbers, step.action, step.piece, step.fence, step.gives, step.rest) for step in found] == [
        ("1", "Rip", "whole sheet", "6", "trim", ""),
        ("2", "Cross", "the rest", "6", "trim", ""),
        ("3", "Rip", "the rest", "600", "piece", ""),
        ("4", "Rip", "the rest", "400.5", "piece", "keep"),
        ("5–6", "Cross", "from 3: 2790 × 600", "1000", "A", ""),
        ("7", "Cross", "the rest", "500", "B", ""),
        ("8", "Cross", "from 4: 2790 × 400.5", "900", "C", ""),
    ]


def test_a_name_without_spaces_wraps_only_in_chinese_and_japanese():
    japanese = lettering("B", "食器棚の引き出し前板左側上段", "428 × 276", "276 × 428", 80, 50, True)
    assert japanese.lines == ("B · 食器棚の引き出", "し前板左側上段", "428 × 276")
    german = lettering("B", "Geschirrschrankschubladenvorderstück", "428 × 276", "276 × 428", 80, 50, True)
    assert german.lines == ("B · Geschirrschr…", "428 × 276")


def test_the_grain_runs_along_the_sheet_and_each_size_along_its_side_however_the_text_is_turned(plan_of):
    parts = [
        {"id": "front", "length": 120, "width": 796, "quantity": 1, "rotate": False},
        {"id": "shelf", "length": 900, "width": 500, "quantity": 1},
    ]
    data = {"kind": "sheets", "stock": [{"id": "oak", "length": 2800, "width": 2070}], "parts": parts}
    problem, solution = plan_of(data, (1, [("front", 0, 0, False), ("shelf", 120, 0, True)]))
    drawing = draw(PrintedPlan(problem, solution), solution.patterns[0])
    front, shelf = ([text for text in drawing.texts if within(outline(text), part)] for part in drawing.parts)
    assert all(text.turned for text in front)
    assert "796 × 120" in " ".join(text.text for text in front)
    assert {(text.text, text.turned) for text in shelf} == {("500", False), ("900", True), ("B · shelf", False)}
    shaft, *heads = drawing.grain
    assert (shaft.y == shaft.to_y, len(heads)) == (True, 4)
    assert within((shaft.x, shaft.y, shaft.to_x - shaft.x, 0), drawing.parts[0])
    assert not any(arrow in text.text for text in drawing.texts for arrow in "↔↕")


def test_no_cut_number_covers_a_bar_part_however_short(plan_of):
    parts = [{"id": "spacer", "length": 70, "quantity": 30}]
    data = {"kind": "bars", "kerf": 3, "stock": [{"id": "tube", "length": 6000}], "parts": parts}
    problem, solution = plan_of(data, (1, [("spacer", 73 * n, None, False) for n in range(30)]))
    drawing = draw(PrintedPlan(problem, solution), solution.patterns[0])
    assert len(drawing.badges) >= 20
    assert not any(overlap(badge, part) for badge in drawing.badges for part in drawing.parts)
    assert [text.text for text in drawing.texts].count("A") == 30
