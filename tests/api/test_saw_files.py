"""PTX and the feeder's list, from an order to the download."""

from tests.printouts.ptx_reader import read, saw


def test_a_banded_order_reaches_the_saw_at_its_cut_size(api, shop):
    shop.sheets(material={"thickness": 18}, kerf=4, trim=10, book_height=40)
    api.ok("PUT", "bands/abs-2/", {"unit": "mm", "thickness": 2, "premill": "0.5"})
    door = {"id": "10", "name": "Tür, links", "material": "board", "length": 600, "width": 400, "quantity": 12}
    shop.order("SO-1", {**door, "edges": {"L1": "abs-2"}, "assembly": "Base 600"})
    shop.plan()
    records = read(api.get("plans/1/patterns.ptx"))
    assert sum(sheets * len(fallen) for _, sheets, fallen in saw(records)) == 12
    (part,), (label,), (material,) = records["PARTS_REQ"], records["PARTS_INF"], records["MATERIALS"]
    assert (part.code, part.length, part.width) == ("A-TUR_LINKS", 600, 398.5)
    assert (label.width, label.bottom, label.order, label.product) == (400, "ABS-2", "SO-1/10", "Base 600")
    assert (material.thickness, material.book) == (18, 2)
    assert api("GET", "plans/1/feeder.csv").status == 400


def test_mitred_bars_get_a_feeders_list_and_no_ptx(api, shop):
    shop.bars(kerf=3)
    shop.order("SO-1", {"id": "10", "material": "steel", "length": 1200, "quantity": 2, "angle_left": 45})
    shop.plan()
    assert api.get("plans/1/feeder.csv").decode().count(",1200,45,90,") == 2
    refusal = api("GET", "plans/1/patterns.ptx")
    assert (refusal.status, "PTX is for sheets" in str(refusal.body)) == (400, True)
