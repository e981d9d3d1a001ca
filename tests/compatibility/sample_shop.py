"""The shop that is recorded for each release. It must cause every event type.

Each of its problems has one best plan, so that a better solver gives the same answers.
"""

from urllib.parse import quote

from eventlog import exactjson
from eventlog.events import EVENT_TYPES
from tests.compatibility.sample_large_replan import large_replan
from tests.compatibility.sample_revision import revisions_and_labels
from tests.compatibility.sample_schedule import schedule
from tests.compatibility.sample_shop_rules import shop_rules
from tests.compatibility.sample_stock import lots_and_deliveries

OAK = "Eiche 19/geölt"
POST = {"material": "steel", "length": 1800}
RAIL = {"id": "20", "name": "rail", "material": "steel", "length": "2900.5", "quantity": 2}
DOOR = {"id": "1", "name": "door", "material": OAK, "length": 1200, "width": 2050, "quantity": 6, "max_quantity": 6}
SAW = {"materials": ["steel"], "unit": "mm", "kerf": "3.2", "setup_cost": 15, "setup_minutes": 10, "cycle_minutes": 2}
SAW |= {"shifts": [{"days": ["thu", "fri"], "start": "06:00", "end": "14:00"}], "closed": ["2030-01-11"]}
DELIVERY = {"quantity": 20, "reference": "DN-7731"}
WEBHOOK = {"url": "https://erp.example.com/events", "types": ["stock.*", "plan.approved"], "metadata": {"site": 1}}
BARS = {
    "kind": "bars",
    "stock": [{"id": "tube", "length": 2440}],
    "parts": [{"id": "leg", "length": "811.2", "quantity": 6}],
}
SHEETS = {
    "kind": "sheets",
    "unit": "cm",
    "objective": "max_value",
    "kerf": "0.4",
    "trim": 2,
    "cuts": "guillotine",
    "max_stages": 2,
    "setup_cost": 1,
    "max_patterns": 2,
    "max_parts_per_pattern": 4,
    "allow_surplus": False,
    "stock": [{"id": "board", "length": 280, "width": 207, "cost": 60, "quantity": 1, "trim": 1}],
    "parts": [
        {"id": "top", "name": "Top", "length": 120, "width": 205, "quantity": 1, "max_quantity": 2, "rotate": False}
        | {"value": 50, "priority": 1}
    ],
}
SHORT = {**BARS, "kerf": "3.2", "stock": [{"id": "tube", "length": 2440, "cost": "9.90", "quantity": 1}]}
PROBLEMS = [BARS, SHEETS, SHORT]
CUT_LIST = "Name;Material;Length;Quantity;Colour\nleg;tube;811,2;3;red\nTotal;;;3;\n"
ORDER_LIST = "Order,Due,Name,Material,Length,Quantity\nSO-9,2030-01-30,strut,steel,5900,1\n"
STOCK_LIST = "SKU,Material,Length,Quantity,Cost\nbrass-144,brass,144,2,31.25\n"


def history(do):
    """From an empty installation."""
    do.at("07T07:00")
    for part in (_access, _master_data, _stock, _orders, _plans, _runs, _changes, _nights, _jobs, _commands):
        part(do)
    lots_and_deliveries(do)
    schedule(do)
    shop_rules(do)
    revisions_and_labels(do)
    large_replan(do)
    do.request("GET /healthz", token=None)
    do.request("GET /healthz/details", token="viewer")
    do.request("GET /metrics", token="viewer")
    # By type, so that a later version may add events of new types.
    do.request("GET events/?limit=1000&" + "&".join(f"type={name}" for name in sorted(EVENT_TYPES)))
    # These are still waiting when the backup is made.
    _order(do, "SO-8", {"id": "1", **DOOR, "quantity": 2, "max_quantity": 2})
    do.request("POST plans/", {"orders": ["SO-8"]}, 202)
    do.request("POST jobs/", {"problem": BARS}, 202)


def _order(do, key, *lines, due="2030-01-31", expect=201):
    return do.request(f"PUT orders/{key}/", {"due": due, "lines": lines}, expect, token="erp")


def _plan(do, **body):
    (plan,) = do.request("POST plans/", body, 202, token="erp")["results"]
    do.work()
    return plan["id"]


def _setups(do, plan):
    return [setup["id"] for setup in do.request(f"GET setups/?plan={plan}")["results"]]


def _access(do):
    for name, role in {"viewer": "viewer", "erp": "erp", "planner": "planner", "revoked": "planner"}.items():
        do.command(f"token {name} --role {role}")
    do.command("tokens --revoke revoked")
    do.request("GET materials/", None, "unauthorized", token="revoked")
    do.request("GET /metrics", None, "unauthorized", token=None)
    do.request("PUT materials/steel/", {}, "forbidden", token="viewer")
    do.request("PUT policy/", {}, "forbidden", token="erp")
    do.request("GET materials/steel/", None, "not_found")
    do.request("DELETE orders/SO-1/", None, "method_not_allowed")
    do.request("GET policy/", token="viewer")
    do.request("PUT webhooks/erp/", WEBHOOK, 201)
    do.request("PUT webhooks/spare/", {"url": WEBHOOK["url"]}, 201)
    do.request("POST webhooks/spare/retry/", {"after": 0})
    do.request("DELETE webhooks/spare/", None, 204)


def _master_data(do):
    steel = {"kind": "bars", "unit": "mm", "min_remnant_length": 500, "metadata": {"grade": "S235", "kg/m": 2.5}}
    oak = {"kind": "sheets", "unit": "mm", "grain": True, "min_remnant_length": 300, "min_remnant_width": 300}
    panel_saw = {"materials": [OAK], "unit": "mm", "kerf": "4.4", "trim": 10, "cuts": "guillotine", "max_stages": 3}
    do.request("PUT materials/steel/", steel, 201, token="erp", x_request_id="request-1")
    do.request("PUT materials/steel/", steel, if_match="$etag")
    do.request("PUT materials/steel/", steel, "precondition_failed", if_none_match="*")
    do.request("PUT materials/steel/", {"kind": "tubes", "unit": "mm", "colour": "grey"}, "invalid")
    do.request(f"PUT materials/{quote(OAK, safe='')}/", oak, 201)
    do.request("PUT machines/saw/", SAW, 201)
    do.request("PUT machines/panel-saw/", {**panel_saw, "max_parts_per_pattern": 9, "cycle_minutes": 6}, 201)
    do.request("PUT products/frame/", {"parts": [{"name": "post", **POST, "quantity": 2}]}, 201)
    bulk = {
        "materials": {"brass": {"kind": "bars", "unit": "in"}, "old": {"kind": "bars", "unit": "m"}},
        "stock": {"old": {"material": "old", "length": 3, "cost": 1}},
        "machines": {"old": {"materials": ["old"], "unit": "m"}},
        "products": {"old": {"parts": [{"material": "old", "length": 1}]}},
    }
    do.request("POST bulk/", bulk)
    for kind in ("products", "machines", "stock", "materials"):
        do.request(f"DELETE {kind}/old/")
    do.request("GET materials/?retired=false&limit=2")
    do.request("GET $next")


def _stock(do):
    bar = {"material": "steel", "length": 6000, "cost": "58.40"}
    do.request("PUT stock/steel-6000/", bar, 201)
    do.request("PUT stock/oak-2800/", {"material": OAK, "length": 2800, "width": 2070, "cost": 120}, 201)
    for _ in range(2):
        do.request("POST stock/steel-6000/receipts/", DELIVERY, token="erp", idempotency_key="delivery-1")
    do.request(
        "POST stock/oak-2800/receipts/", DELIVERY, "idempotency_key_reused", token="erp", idempotency_key="delivery-1"
    )
    do.request("POST stock/oak-2800/receipts/", {"quantity": 2})
    do.at("07T07:30")
    do.request("POST stock/steel-6000/counts/", {"counted": 19, "reason": "year end"})
    do.request("POST stock/steel-6000/scrap/", {"quantity": 1, "reason": "bent"})
    do.request("POST stock/steel-6000/scrap/", {"quantity": 99}, "not_enough_stock")
    do.request("POST stock/old/receipts/", {"quantity": 1}, "stock_retired")
    do.request("PUT stock/steel-6000/", {**bar, "material": "brass"}, "stock_in_use")
    do.request("PUT materials/steel/", {"kind": "bars", "unit": "cm"}, "material_in_use")
    do.request("POST remnants/", {"material": "steel", "length": 640}, 201)
    do.request("POST imports/stock/", file=STOCK_LIST)
    do.request("GET stock/steel-6000/?as_of=2030-01-07T08:15")


def _orders(do):
    frames = {"id": "10", "product": "frame", "quantity": 3, "metadata": {"room": "B"}}
    _order(do, "SO-1", frames)
    _order(do, "SO-1", frames, RAIL, expect=200)
    _order(do, "SO-2", DOOR, due="2030-01-04")
    _order(do, "SO-3", {"id": "1", "material": "brass", "length": "11.125", "quantity": 4})
    _order(do, "SO-4", {"id": "1", "material": "steel", "length": -1, "quantity": 1}, expect="invalid")
    do.request("POST imports/orders/", {"dry_run": "true"}, file=ORDER_LIST)
    do.request("POST imports/orders/", None, "invalid", file=ORDER_LIST.replace("5900", "long"))


def _plans(do):
    """Plan 1 is rejected, 2 approved, 3 left stale, 4 short of stock and approved, and 5 has no machine."""
    do.request(f"POST plans/{_plan(do, materials=['steel'])}/reject/", {"reason": "not today"})
    do.request("POST plans/1/approve/", None, "wrong_status")
    _plan(do, orders=["SO-1"], machine="saw", time_limit=5, algorithm="auto", max_patterns=2)
    _plan(do, materials=["steel"], due_before="2030-02-01")
    do.request("GET plans/2/balance/")
    do.request("POST plans/2/approve/", None, "forbidden", token="erp")
    do.request("POST plans/2/approve/", {"alternative": 0, "reason": "cheapest"})
    do.request("POST plans/3/approve/", None, "plan_stale")
    do.request(f"POST plans/{_plan(do, materials=[OAK])}/approve/")
    do.request(f"GET plans/{_plan(do, materials=['brass'])}/")
    for printout in ("cut-sheet.pdf", "labels.pdf", "patterns.csv", "patterns.dxf", "patterns.svg"):
        do.request(f"GET plans/4/{printout}")
    for report in ("late/", "short/", "load/?since=2030-01-07&until=2030-01-14"):
        do.request(f"GET reports/{report}")


def _runs(do):
    (doors,) = _setups(do, 4)
    do.at("07T08:00")
    do.request(f"POST setups/{doors}/start/", token="erp")
    do.request(f"POST setups/{doors}/undo/", None, "nothing_to_undo")
    do.request(f"POST setups/{doors}/complete/", {"count": 3}, "count_too_high")
    do.request(f"POST setups/{doors}/complete/")
    do.request(f"POST setups/{doors}/undo/", {"reason": "wrong setup"})
    do.request(f"POST setups/{doors}/complete/", {"count": 1})
    posts, rails = _setups(do, 2)
    do.request(f"POST setups/{posts}/complete/", {"spoiled": [{"part": "1800", "quantity": 1}], "extra_stock": 1})
    remnant = do.request(f"GET remnants/?setup={posts}")["results"][0]["sku"]
    do.request(f"POST stock/{remnant}/scrap/", {"quantity": 1})
    do.request(f"POST setups/{posts}/undo/", None, "remnant_used")
    do.request("GET orders/SO-1/")
    do.request(f"POST setups/{rails}/cancel/", {"reason": "blade broke"})
    do.request("GET reports/balance/")
    do.request("GET reports/figures/?by=material")
    do.request("GET stock/steel-6000/movements/")


def _changes(do):
    _order(do, "SO-4", RAIL)
    do.request(f"POST plans/{_plan(do, orders=['SO-4'])}/approve/")
    do.request("POST plans/6/cancel/", {"reason": "customer called"})
    for key in ("SO-1", "SO-3", "SO-4"):
        do.request(f"POST orders/{key}/cancel/", token="erp")
    _order(do, "SO-1", RAIL, expect="order_cancelled")
    do.request("PUT policy/", {"remnant_price_share": "0.25", "horizon_days": 60, "auto_approve_max_cost": 500})
    do.command("policy min_saving=1 replan_at=03:30")
    do.command("policy colour=red", 2)


def _nights(do):
    """A half-empty bar is approved for Thursday. The night finds that a new order fits its other half."""
    _order(do, "SO-5", {"id": "1", "material": "steel", "length": 2900, "quantity": 1})
    do.request(f"POST plans/{_plan(do, orders=['SO-5'])}/approve/")
    _order(do, "SO-6", {"id": "1", "material": "steel", "length": 2900, "quantity": 1}, due="2030-01-24")
    do.at("08T02:30")
    do.work()
    (replacement,) = do.request("GET replans/1/")["report"]["replacements"]
    do.request(f"POST plans/{replacement['plan']}/approve/")
    do.request("POST imports/orders/", file=ORDER_LIST)
    do.request("POST stock/oak-2800/receipts/", {"quantity": 5})
    do.request("POST orders/SO-2/cancel/", {"reason": "moved away"})
    do.request("POST replans/", None, 202)
    do.work()
    do.command("replan --json")


def _jobs(do):
    do.request("POST jobs/", {"problem": SHORT, "time_limit": 5, "algorithm": "auto", "front": True}, 202)
    do.work()
    do.request("GET jobs/$job/")
    do.request("POST jobs/$job/cancel/", None, "job_ended")
    do.request("POST jobs/", {"problem": SHEETS}, 202)
    do.request("POST jobs/$job/cancel/")
    do.request("POST jobs/", {"problem": {**BARS, "colour": "red"}}, "invalid")


def _commands(do):
    do.command("solve all.jsonl --json", 1, all_jsonl="\n".join(map(exactjson.dumps, PROBLEMS)))
    do.command("solve one.json --json --front --csv plan.csv --svg plan.svg", one_json=exactjson.dumps(BARS))
    do.command("solve one.json --json", 2, one_json=exactjson.dumps({**BARS, "kerf": -1}))
    do.command("solve list.csv --json --stock 2440:4@9.90 --kerf 3.2 --setup-cost 2", list_csv=CUT_LIST)
    do.command("read list.csv --json", list_csv=CUT_LIST)
    do.command("read list.csv --json --as orders", list_csv=ORDER_LIST)
    do.command("read list.csv --json --as stock --unit in", list_csv=STOCK_LIST)
    do.command("read missing.csv", 2)
    for line in ("verify", "rebuild", "backup shop.zip"):
        do.command(line)
    do.command("restore shop.zip", 1, shop_zip="not a backup")


def questions(do):
    """Everything that the finished shop holds. It only reads."""
    do.at("08T07:00")
    lists = "materials stock machines products orders plans setups replans jobs webhooks policy"
    lists += " stock/steel-6000/movements stock/steel-6000/receipts stock/steel-6000/counts stock/steel-6000/scrap"
    lists += " stock/steel-6000 orders/SO-1 setups/1/runs setups/3/runs"
    lists += " reports/balance reports/figures reports/late reports/short"
    for route in lists.split():
        do.request(f"GET {route}/", token="viewer")
    do.request("GET events/?after=2&limit=5")
    do.request("GET materials/", None, "unauthorized", token="revoked")
    do.request("PUT policy/", {}, "forbidden", token="erp")


def next_day(do):
    """Work on what the history left unfinished."""
    do.at("08T08:00")
    do.request("POST stock/steel-6000/receipts/", DELIVERY, token="erp", idempotency_key="delivery-1")
    do.request("GET stock/steel-6000/")
    do.work()
    do.request("GET jobs/?status=done")
    for plan in do.request("GET plans/?status=proposed")["results"]:
        if not plan["stale"] and not plan["replaces"]:
            do.request(f"POST plans/{plan['id']}/approve/")
    do.request("POST setups/3/undo/")
    for setup in do.request("GET setups/?status=scheduled&status=started")["results"]:
        do.request(f"POST setups/{setup['id']}/complete/")
    _order(do, "SO-10", {"id": "1", "product": "frame", "quantity": 3})
    do.at("09T02:30")
    do.work()
    for route in ("replans/?since=2030-01-09", "stock/", "orders/?status=done", "reports/balance/"):
        do.request(f"GET {route}")
    do.command("verify")
