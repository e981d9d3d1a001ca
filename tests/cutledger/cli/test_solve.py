import json
import os
import signal
import time
from pathlib import Path

import numba
import pypdfium2
import pytest

from cutledger.cli import first_run, problem_files, searching
from optimizer.core import OutOfScopeError, Problem, Solution, jsontext, verify
from tests.support.labels import roll_labels

BARS = {
    "kind": "bars",
    "setup_cost": 1,
    "stock": [{"id": "rod", "length": 1000, "cost": 5}],
    "parts": [{"id": "Fuß", "length": 450, "quantity": 4}],
}
TOO_LONG = {**BARS, "parts": [{"id": "beam", "length": 1200, "quantity": 1}]}
TWO_MATERIALS = "Name,Length,Width,Qty,Material\nSide,700,500,4,Oak\nSide,600,500,1,Oak\nBack,900,700,1,<b>/HDF\n"


def lines(*problems):
    return "".join(json.dumps(problem, ensure_ascii=False) + "\n" for problem in problems)


def solutions(out):
    return [json.loads(line) for line in out.splitlines()]


def test_a_plan_in_words(run):
    status, out, _ = run("solve", "p.json", lines(BARS))
    text = " ".join(out.split())
    assert status == 0
    for words in ("11 = material 10 + setups 1", "Yield 90.0%", "2 bars of rod", "2 × Fuß 450", "Left over: 100"):
        assert words in text


def test_one_solution_a_line_in_order_and_status_1_for_a_short_plan(run):
    status, out, _ = run("solve", "p.jsonl", lines(TOO_LONG, BARS), "--json")
    short, whole = solutions(out)
    assert (status, short["status"], whole["cost"]) == (1, "partial", 11)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_json_saved_on_windows(run, encoding):
    content = json.dumps(BARS, indent=2, ensure_ascii=False).replace("\n", "\r\n").encode(encoding)
    _, out, _ = run("solve", "P.JSON", content, "--json")
    assert json.loads(out)["patterns"][0]["placements"][0]["part"] == "Fuß"


def test_a_file_is_checked_whole_before_any_solving(run):
    status, out, err = run("solve", "p.jsonl", lines(BARS, {**BARS, "kerf": -1}) + "\n{oops\n", "--json")
    assert (status, out) == (2, "")
    assert "p.jsonl, line 2: kerf: must not be negative" in err
    assert "p.jsonl, line 4, column 2: not valid JSON" in err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--time-limit", "nan"], "--time-limit: must be a finite number"),
        (["--threads", "0"], "--threads: must be at least 1"),
        (["--option", "x"], "NAME=VALUE"),
        (["--compare", "--front"], "does not go with --front"),
        (["--kerf", "4"], "--kerf is for cut lists"),
        (["--setup-cost", "0"], "--setup-cost is for cut lists"),
        (["--material", "Oak"], "--material is for cut lists"),
        (["--warm-start", "p.json"], "not a solution"),
        (["--pdf", "nowhere/a.pdf"], "the folder nowhere does not exist"),
        (["--csv", "p.json"], "would overwrite"),
    ],
)
def test_bad_flags_exit_2(run, flags, words):
    status, out, err = run("solve", "p.json", lines(BARS), *flags)
    assert (status, out) == (2, "")
    assert words in err


def test_the_front(run):
    (front,) = solutions(run("solve", "p.json", lines(BARS), "--front", "--json")[1])
    assert (list(front), [plan["cost"] for plan in front["front"]]) == (["front"], [11])
    assert "10 11 2 10.00% 1 lowest cost" in " ".join(run("solve", "p.json", None, "--front")[1].split())


def test_flags_reach_the_solver_and_parsing_counts_as_time(run, monkeypatch):
    Path("old.json").write_text(run("solve", "p.json", lines(BARS), "--json")[1])
    asked, loads = {}, jsontext.loads
    monkeypatch.setattr(problem_files.jsontext, "loads", lambda text: time.sleep(0.05) or loads(text))
    monkeypatch.setattr(searching, "solve", lambda _, **given: asked.update(given) or Solution(status="unknown"))
    status, out, _ = run(
        "solve", "p.json", None, "--json", "--seed", "7", "--option", "a=b=c", "--warm-start", "old.json"
    )
    assert (status, asked["seed"], asked["options"], asked["warm_start"].cost) == (1, 7, {"a": "b=c"}, 11)
    assert json.loads(out)["seconds"] >= 0.05
    assert asked["on_progress"] is None


def test_ctrl_c_keeps_the_plan_and_leaves_the_rest(run, monkeypatch):
    solve = searching.solve

    def interrupted(problem, **given):
        solution = solve(problem, **given)
        signal.raise_signal(signal.SIGINT)
        assert given["should_stop"]()
        return solution

    monkeypatch.setattr(searching, "solve", interrupted)
    status, out, err = run("solve", "p.jsonl", lines(BARS, BARS, BARS), "--json")
    assert (status, [plan["cost"] for plan in solutions(out)]) == (1, [11])
    assert "2 problems not solved" in err


def test_compare_lists_a_method_that_does_not_apply(run, monkeypatch):
    solve = searching.solve

    def refusing(problem, **given):
        if given["algorithm"] != "auto":
            raise OutOfScopeError([("kind", "sheets only")])
        return solve(problem, **given)

    monkeypatch.setattr(searching, "ALGORITHMS", ("auto", "other"))
    monkeypatch.setattr(searching, "prepare", lambda *_, **__: None)
    monkeypatch.setattr(searching, "solve", refusing)
    status, out, _ = run("solve", "p.json", lines(BARS), "--compare")
    assert status == 0
    assert " 11 2 10.00% 1 " in " ".join(out.split())
    assert "other  kind: sheets only" in out
    (table,) = solutions(run("solve", "p.json", None, "--compare", "--json")[1])
    assert table["not_run"] == [{"algorithm": "other", "reason": "kind: sheets only"}]


def test_compare_prints_a_short_plan_sooner_than_none(run, monkeypatch):
    solve = searching.solve
    monkeypatch.setattr(searching, "ALGORITHMS", ("auto", "shp"))
    monkeypatch.setattr(searching, "prepare", lambda *_, **__: None)
    monkeypatch.setattr(
        searching,
        "solve",
        lambda problem, **given: (
            solve(problem, **given) if given["algorithm"] == "auto" else Solution(status="unknown")
        ),
    )
    short = {**BARS, "parts": BARS["parts"] + TOO_LONG["parts"]}
    assert run("solve", "p.json", lines(short), "--compare", "--csv", "a.csv")[0] == 1
    assert "Fuß" in Path("a.csv").read_text(encoding="utf-8-sig")


def test_a_cut_list_gives_a_valid_plan_and_printouts_for_each_material(run):
    files = ["--pdf", "a.pdf", "--labels", "l.pdf", "--csv", "a.csv", "--svg", "a.svg", "--dxf", "a.dxf"]
    status, out, _ = run("solve", "list.csv", TWO_MATERIALS, "--stock", "2800x2070", "--kerf", "4", "--json", *files)
    oak, hdf = map(jsontext.loads, out.splitlines())
    assert (status, oak["material"], hdf["material"], oak["problem"]["kerf"]) == (0, "Oak", "<b>/HDF", 4)
    assert verify(Problem.from_dict(oak["problem"]), Solution.from_dict(oak)) == []
    assert Solution.from_dict(oak).parts_cut == {"Side": 4, "Side (row 3)": 1}
    assert {path.name for path in Path().glob("*-b-HDF.*")} == {name.replace(".", "-b-HDF.") for name in files[1::2]}


def test_labels_for_a_roll_printer(run):
    job = ("solve", "list.csv", TWO_MATERIALS, "--stock", "2800x2070")
    assert run(*job, "--labels", "l.pdf", "--label", "100x50")[0] == 0
    assert sorted(code for code, _ in roll_labels(Path("l-Oak.pdf").read_bytes())) == ["F1-1-A"] * 4 + ["F1-1-B"]
    for flags, reason in ((["--labels", "l.pdf", "--label", "9x9"], "at least 50x20"), (["--label", "100x50"], "FILE")):
        status, _, errors = run(*job, *flags)
        assert status == 2 and reason in errors


def test_the_cut_sheet_has_the_cost_only_when_asked(run):
    job = ("solve", "list.csv", TWO_MATERIALS, "--stock", "2800x2070")
    for flags in ([], ["--costs"]):
        assert run(*job, "--pdf", "c.pdf", *flags)[0] == 0
        summary = pypdfium2.PdfDocument("c-Oak.pdf")[0].get_textpage().get_text_range()
        assert ("Cost" in summary, "Status" in summary) == (bool(flags), bool(flags))
    status, _, errors = run(*job, "--costs")
    assert status == 2 and "--pdf FILE" in errors


def test_a_material_may_have_stock_of_its_own(run):
    Path("stock.csv").write_text("SKU,Length,Width,Qty,Price\nany,1000,1000,3,8\n")
    flags = ["--stock", "oak=2440x1220:5@54.90", "--stock-file", "stock.csv", "--json"]
    oak, hdf = solutions(run("solve", "list.csv", TWO_MATERIALS, *flags)[1])
    assert oak["problem"]["stock"] == [{"id": "2440x1220", "length": 2440, "width": 1220, "cost": 54.9, "quantity": 5}]
    assert (hdf["patterns"][0]["stock"], hdf["cost"]) == ("any", 8)


@pytest.mark.parametrize(
    ("text", "cost"), [("54,90", 54.9), ("1.125", 1.125), ("1,031.25", 1031.25), ("1.031,5", 1031.5)]
)
def test_a_cost_may_have_either_decimal_mark(run, text, cost):
    (plan,) = solutions(run("solve", "list.csv", "Length\n700\n", "--stock", f"6000@{text}", "--json")[1])
    assert plan["cost"] == cost


def test_printouts_are_written_though_the_pipe_is_closed(run, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", pipe)
        status, _, _ = run("solve", "p.json", lines(BARS), "--csv", "a.csv")
    assert status == 141
    assert "Fuß" in Path("a.csv").read_text(encoding="utf-8-sig")


def test_thicknesses_and_sections_never_share_stock(run):
    content = "Material,Length,Width,Thickness\nPine,700,90,45\nPine,700,90,20\nPine,700,45,45\nPine,500,90,45\n"
    plans = solutions(run("solve", "list.csv", content, "--stock", "3000", "--json")[1])
    assert [(plan["material"], len(plan["problem"]["parts"])) for plan in plans] == [
        ("Pine, 90 mm wide, 45 mm", 2),
        ("Pine, 90 mm wide, 20 mm", 1),
        ("Pine, 45 mm wide, 45 mm", 1),
    ]


def test_an_inch_shop_gets_its_plan_in_inches(run):
    _, out, _ = run("solve", "list.csv", 'Name,Length\nLeg,30 1/2"\n', "--stock", "8ft", "--kerf", "1/8in")
    assert "Leg  30 1/2" in out
    assert "Left over: 65 3/8" in out


def test_a_list_in_inches_is_shown_in_inches_though_its_json_is_in_mm(run):
    text = 'Name,Length\nLeg,30 1/2"\n'
    for command, *flags in (["read"], ["solve", "--stock", "2440", "--kerf", "3.2"]):
        _, out, _ = run(command, "list.csv", text, *flags)
        assert "30 1/2" in out and "sizes in inches" in out and "774.7" not in out
        assert "774.7" in run(command, "list.csv", text, *flags, "--json")[1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "add --stock 2800x2070"),
        (["--stock", "6000", "--stock", "Oak=3000"], "no part in list.csv is of that material"),
        (["--stock", "big"], "--stock big"),
        (["--stock", "2800x2070"], "they need bars"),
        (["--stock", "6000", "--kerf", "-1"], "--kerf -1: must not be negative"),
        (["--stock", "6000@1,200"], "“1,200” could be 1200 or 1.2"),
        (["--stock", "6000", "--kerf", "1/8"], "a fraction needs its unit"),
        (["--stock", "6000@9", "--stock", "5000"], "give all or none a cost"),
    ],
)
def test_stock_that_cannot_serve_a_cut_list_is_explained(run, flags, words):
    status, _, err = run("solve", "list.csv", "Length\n700\n", *flags)
    assert status == 2
    assert words in err


def test_the_note_on_compiling_comes_only_when_something_compiles(run, monkeypatch):
    run("solve", "p.json", lines(BARS))
    assert run("solve", "p.json", None)[2] == ""
    monkeypatch.setattr(searching, "prepare", lambda *_, **__: [numba.njit(lambda: 1)() for _ in range(2)])
    status, out, err = run("solve", "p.json", None, "--json")
    assert (status, json.loads(out)["algorithm"]) == (0, "auto")
    assert err.startswith("A first plan. ")
    assert err.count("Pattern 1:") == err.count(first_run.COMPILING) == 1
