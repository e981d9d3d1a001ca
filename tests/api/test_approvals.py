from datetime import UTC, datetime
from unittest.mock import patch

from tests.planning.test_on_time import SAW, day


def test_proposals_say_who_would_be_late_and_are_approved_together(api, shop):
    with patch("django.utils.timezone.now", return_value=datetime(2030, 1, 7, 6, tzinfo=UTC)):
        shop.bars(1300)
        shop.bars(100, "tin")
        shop.machine(materials=["steel", "tin"], **SAW)
        shop.order("rush", (5000, 6), (4000, 6), due=day(0))
        shop.order("far", (5000, 600), (4000, 600), due=day(60))
        shop.order("overdue", (5000, 1), due=day(-1), material="tin")
        shop.plans()
        steel, tin = api.list("plans/")
        assert steel["batch"] == tin["batch"] == 1
        assert steel["late"] == tin["late"] == api.list("plans/?documents=false")[0]["late"]
        (overdue,) = steel["late"]
        assert (overdue["order"], overdue["due"], overdue["ends_at"][:10]) == ("overdue", "2030-01-06", "2030-01-07")
        offers = [(len(one["setups"]), one["total_cost"], len(one["late"])) for one in steel["alternatives"]]
        assert (offers, steel["alternative"], steel["cost"]) == ([(2, 72732, 2), (3, 72738, 1)], 1, 72738)

        assert api("POST", "approvals/", {"plans": [1, 2]}, "erp").status == 403
        for bad in ({}, {"plans": []}, {"plans": [1, 7]}, {"plans": ["one"]}):
            assert api("POST", "approvals/", bad).status == 400
        approved = api.ok("POST", "approvals/", {"plans": [2, 1]})["results"]
        assert [(plan["id"], plan["status"], plan["late"]) for plan in approved] == [
            (2, "approved", []),
            (1, "approved", []),
        ]
        assert api.get("reports/late/")["results"] == [overdue]
