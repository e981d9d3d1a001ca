import json
from pathlib import Path

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_json_has_every_key_and_skipped_rows_do_not_fail(run):
    status, out, _ = run("read", "a.csv", "Length,Qty,Notes,Area\n30 1/2,2,x,1\nTotal,2,\n", "--unit", "in", "--json")
    reading = json.loads(out)
    assert status == 0
    assert reading["parts"] == [
        {"name": None, "material": None, "length": 774.7, "width": None, "quantity": 2, "rotate": True}
    ]
    assert (reading["skipped"], reading["ignored_columns"]) == ([{"row": 3, "reason": "a total"}], ["Area"])
    assert reading["details"] == [{"row": 2, "note": "x"}]


def test_the_sample_as_a_table(run):
    status, out, _ = run("read", str(EXAMPLES / "sideboard.csv"), None)
    assert status == 0
    assert "8 Door Oak veneer 19 676 516.5 2 no" in " ".join(out.split())
    assert "10 rows with 21 pieces" in out


def test_an_ambiguity_exits_2_and_names_the_flag_that_settles_it(run):
    content = "Order;Due;Material;Length\nA;03/04/2027;Ash;700\n"
    status, out, err = run("read", "a.csv", content, "--as", "orders")
    assert (status, out) == (2, "")
    assert "a.csv: row 2, column Due" in err
    assert "--date-order dmy" in err
    _, out, _ = run("read", "a.csv", content, "--as", "orders", "--date-order", "dmy", "--json")
    assert json.loads(out)["orders"][0]["due"] == "2027-04-03"


def test_a_flag_for_orders_is_not_passed_over_in_silence(run):
    status, _, err = run("read", "a.csv", "Length\n700\n", "--due", "2027-01-01")
    assert status == 2
    assert "go with --as orders" in err


def test_columns_line_up_beside_wide_letters(run):
    assert run("read", "a.csv", "Name,Length\n側板,700\nSide,800\n")[1].splitlines()[1:3] == [
        "  2  側板     700         1  yes",
        "  3  Side     800         1  yes",
    ]


def test_a_missing_file(run):
    assert run("read", "none.csv", None) == (2, "", "error: none.csv: No such file or directory\n")
