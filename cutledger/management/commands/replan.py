import time
from collections.abc import Iterator
from typing import Any

from django.core.management import BaseCommand, CommandParser

from cutledger.management.origin import command_line_origin
from eventlog import exactjson
from optimizer import jobs, queue, running
from planning.commands import outcomes, plans, replacements, replans
from planning.commands.replan_course import CLOSING, OPENING
from planning.models import Replan

WAIT_SECONDS = 0.2


class Command(BaseCommand):
    help = "Runs the nightly job now, waits for its plans, and prints its report. It needs no running worker."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *, json: bool, **options: Any) -> None:
        try:
            replan = replans.start_replan(command_line_origin())
            while replan.status == Replan.Status.RUNNING:
                if not running.run_waiting(OPENING, CLOSING, plans.PURPOSE, outcomes.TIMING, replacements.PURPOSE):
                    time.sleep(WAIT_SECONDS)
                    jobs.sweep()
                    outcomes.fail_plans_without_job()
                    replans.finish_replans()
                replan.refresh_from_db()
        finally:
            queue.close()
        lines = [f"Replan {replan.id} is done.", *(list(_sentences(replan.report)) or ["Nothing changed."])]
        self.stdout.write(exactjson.dumps(replan.report) if json else "\n".join(lines))


def _sentences(report: dict[str, Any]) -> Iterator[str]:
    forms = {
        "proposed": "Plan {plan} is proposed for {material}, at a cost of {cost}.",
        "replacements": "Plan {plan} would replace setups {replaces} of {material}, and save {saving}.",
        "unchanged": "Plan {} still answers the same demand.",
        "superseded": "Plan {} is superseded.",
        "approved": "Plan {} was approved by the rule.",
        "failed": "{material} could not be planned: {error}",
        "late": "Order {order}, due {due}, is late.",
        "short": "Order {order}, line {line}, is short of {quantity} × {name}: {reason}",
        "unreported": "Setup {} should have been done by now, and is not reported.",
        "stranded": "Setup {} is stranded: its machine is retired, or down until after its due date.",
        "to_buy": "Buy {quantity} of {sku}.",
        "setups_without_stock": "Setup {} lacks stock.",
        "setups_without_order": "Setup {} serves no order any more, and can be cancelled.",
    }
    for name, form in forms.items():
        for entry in report[name]:
            if name == "replacements" and "cures" in entry:
                yield _cure(entry)
            else:
                yield form.format(**entry) if isinstance(entry, dict) else form.format(entry)
    for moves in report["moves"]:
        steps = " ".join(step["text"] for step in moves["steps"])
        yield f"Moves {moves['id']} would bring {', '.join(moves['cures'])} forward, for {moves['cost']}: {steps}"


def _cure(entry: dict[str, Any]) -> str:
    orders = ", ".join(entry["cures"])
    if "borrows" in entry:
        return f"Plan {entry['plan']} would cut {orders} with stock that it borrows from later orders."
    price = f"save {entry['saving']}" if entry["saving"] >= 0 else f"cost {-entry['saving']} more"
    return f"Plan {entry['plan']} would replace setups {entry['replaces']}, bring {orders} forward, and {price}."
