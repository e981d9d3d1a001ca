"""The sample shop's copper, which is bought, valued by lot, and kept as spare parts."""

BAR = {"material": "copper", "length": 3000, "cost": 30}
ON_ORDER = {"sku": "copper-3000", "quantity": 3, "expected": "2030-01-10", "unit_cost": "31.50"}


def _order(do, key, quantity, expect=201):
    line = {"id": "1", "product": "busbar-set", "quantity": quantity}
    do.request(f"PUT orders/{key}/", {"due": "2030-01-31", "lines": [line]}, expect, token="erp")


def lots_and_deliveries(do):
    do.command("token saw --role operator")
    bulk = {
        "materials": {"copper": {"kind": "bars", "unit": "mm", "keep_surplus": True}},
        "stock": {"copper-3000": {**BAR, "buy_as_needed": True}},
        "deliveries": {"PO-1": ON_ORDER},
        "machines": {"copper-saw": {"materials": ["copper"], "unit": "mm"}},
        "products": {
            "busbar": {"parts": [{"name": "bar", "material": "copper", "length": 1500}]},
            "busbar-set": {"products": [{"product": "busbar", "quantity": 2}]},
        },
        "receipts": [{"sku": "copper-3000", "quantity": 2, "lot": "H-1", "unit_cost": 28}],
    }
    do.request("POST bulk/", bulk, token="erp")
    do.request("POST stock/copper-3000/withdrawals/", {"quantity": 1, "lot": "H-1", "reason": "sold"}, token="erp")
    _order(do, "CU-1", 4)
    (plan,) = do.request("POST plans/", {"materials": ["copper"]}, 202)["results"]
    do.work()
    do.request(f"POST plans/{plan['id']}/approve/")
    (setup,) = (f"setups/{one['id']}/" for one in do.request(f"GET setups/?plan={plan['id']}")["results"])

    do.request("POST deliveries/PO-1/cancel/", {"reason": "mill is down"}, token="erp")
    for report in ("deliveries/", "to-buy/", "to-buy.csv"):
        do.request(f"GET reports/{report}")
    do.request("PUT deliveries/PO-1/", ON_ORDER, token="erp")
    do.request("POST stock/copper-3000/receipts/", {"quantity": 3, "lot": "H-2", "delivery": "PO-1"}, token="erp")
    do.request("PUT deliveries/PO-1/", {**ON_ORDER, "sku": "steel-6000"}, "delivery_begun", token="erp")
    do.request("GET stock/copper-3000/lots/")

    do.request(f"POST {setup}complete/", token="saw")
    do.request(f"POST {setup}cancel/", None, "forbidden", token="saw")
    spoiled = {"order_part": "CU-1#1", "reason": "bent"}
    do.request(f"POST {setup}spoil/", spoiled, token="saw")
    do.request(f"POST {setup}spoil/", spoiled, "just_spoiled", token="saw")
    do.request(f"POST {setup}unspoil/", spoiled, token="saw")
    _order(do, "CU-1", 3, 200)
    do.request(f"POST {setup}undo/", token="saw")
    do.request(f"POST {setup}complete/", token="saw")
    do.request("POST orders/CU-1/cancel/", token="erp")
    _order(do, "CU-2", 1)
    spare = do.request("GET spare-parts/")["results"][-1]["id"]
    do.request(f"POST spare-parts/{spare}/counts/", {"counted": 2}, token="erp")
    do.request(f"POST spare-parts/{spare}/scrap/", {"quantity": 1}, token="erp")
    do.request(f"POST {setup}undo/", None, "spare_used", token="saw")
    for report in ("trace/?order=CU-2", "trace/?lot=H-2", "stock-value/"):
        do.request(f"GET reports/{report}")
