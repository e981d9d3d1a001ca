"""The machine's rules as flags of `solve`, and what a cut list's details do to its problem."""

import json

import pytest

from cutledger.cli import cut_list_jobs, solve_flags
from optimizer.core.problem_format import RULES

PANELS = "Name,Length,Width,Qty\nSide,700,500,4\n"


def problems(content, *flags):
    return cut_list_jobs.read_jobs("list.csv", content.encode(), solve_flags.parse(["list.csv", *flags]))


def test_every_rule_has_a_flag_and_reaches_the_problem():
    assert RULES.keys() <= vars(solve_flags.parse(["list.csv"])).keys()
    flags = "--stock 2800x2070 --trims left=15,top=2,5 --first-cut rip --min-strip 8cm --cut-cost 0.4 --book 3"
    more = "--remnants min_length=600,min-width=200,rotate=no,credit=0,5 --max-open-stacks 4"
    (job,) = problems(PANELS, *flags.split(), *more.split())
    stated = json.loads(job.problem.to_json())
    assert stated["trims"] == {"left": 15, "top": 2.5}
    assert stated["remnants"] == {"min_length": 600, "min_width": 200, "rotate": False, "credit": 0.5}
    names = ("first_cut", "min_strip", "cut_cost", "book", "max_open_stacks")
    assert [stated[name] for name in names] == ["rip", 80, 0.4, 3, 4]


def test_an_inch_shop_keeps_its_inches():
    (job,) = problems("Length (in),Width (in),Qty\n30,20,1\n", "--stock", "96x48 Inches", "--kerf", "1/8")
    assert (job.problem.unit, job.problem.kerf) == ("in", 0.125)


@pytest.mark.parametrize(
    ("flag", "value", "words"),
    [
        ("--trims", "10", "write it as NAME=VALUE"),
        ("--trims", "rigth=10", "did you mean right?"),
        ("--trims", "left=1,left=2", "left is given twice"),
        ("--remnants", "min_length=1,200", "write 1200 or 1.200"),
        ("--remnants", "min_length=500,credit=50", "remnants.credit: must be less than 1"),
        ("--min-strip", "wide", "--min-strip wide"),
        ("--book", "0", "must be at least 1"),
    ],
)
def test_a_bad_rule_is_named(run, flag, value, words):
    status, _, errors = run("solve", "a.csv", PANELS, "--stock", "2800x2070", flag, value)
    assert (status, words in errors) == (2, True), errors


def test_mitres_take_their_kerf_and_grain_groups_stay_together():
    (frame,) = problems("Name,Length,Qty,Angle left,Angle right\nRail,1000,2,30,90\n", "--stock", "6000", "--kerf", "3")
    assert (frame.problem.parts[0].length, frame.part_details["Rail"].finished_length) == (1003, 1000)
    rows = "Name,Length,Width,Qty,Grain group\nTop,140,596,1,D\nLow,280,596,1,D\n"
    (fronts,) = problems(rows, "--stock", "2800x2070")
    assert [group.parts for group in fronts.problem.groups] == [("Top", "Low")]


def test_the_figures_in_words_and_a_slitters_words(run):
    flags = ["--stock", "2400@9", "--book", "2", "--cut-seconds", "60", "--first-cut", "rip"]
    status, out, errors = run("solve", "a.csv", "Length,Qty\n700,12\n", *flags)
    text = " ".join(out.split())
    assert (status, "--first-cut does not apply to bars" in errors) == (0, True)
    assert "6 cuts in 2 bundles of up to 2" in text
    assert "Saw time 6 min" in text
    _, out, _ = run("solve", "a.csv", None, "--stock", "2400@9", "--rolls")
    assert "4 rolls of 2400" in out
    assert "Knives at: 700, 1400, 2100" in out


def test_ptx_is_written_with_its_warning_and_only_for_sheets(run, tmp_path):
    status, _, errors = run("solve", "a.csv", PANELS, "--stock", "2800x2070", "--ptx", "saw.ptx")
    assert (status, "has not been tested on a saw" in errors) == (0, True)
    assert b"PARTS_REQ,1,1,A-SIDE,1,700.0,500.0,4," in (tmp_path / "saw.ptx").read_bytes()
    status, _, errors = run("solve", "a.csv", None, "--stock", "2800x2070", "--feeder", "saw.csv")
    assert (status, "--feeder is for bars" in errors) == (2, True)


@pytest.mark.parametrize("edges", ["L1,W1", "Edge Length 1,Edge Width 1", "Kante vorne,Kante links"])
@pytest.mark.parametrize(("cells", "warned"), [("ABS2,", True), ("-,", False)])
def test_it_says_that_no_band_is_taken_off(capsys, edges, cells, warned):
    (job,) = problems(f"Name,Length,Width,Qty,{edges}\nDoor,600,400,2,{cells}\n", "--stock", "2800x2070")
    assert (job.problem.parts[0].length, job.problem.parts[0].width) == (600, 400)
    assert ("cut at its listed size" in capsys.readouterr().err) == warned
