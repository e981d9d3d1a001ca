"""All of an order's plans in one PDF. It goes to the saw, so it has no prices."""

from eventlog import records
from eventlog.errors import Conflict, Fault, Invalid
from planning.floor.apart import apart
from planning.floor.printing import Printout, printed_labels, printed_plan
from planning.models import Order, Plan
from planning.queries.order_plans import PlanShare, job_of
from printouts import PrintoutError, safe_file_name
from printouts.plan import DRAFT
from printouts.wording import counted

ORDERS_NAMED = 6


@apart
def order_pdf(key: str, paper: str = "a4", labels: bool = True, label: str | None = None) -> Printout:
    """A plan that also serves other orders is printed whole, since its pieces are cut whole.

    With a `label` size, the file is for a roll printer, and has only the labels.
    """
    from printouts.job import job_labels_pdf, job_pdf  # the PDF libraries are slow to load

    order = records.get(Order, key)
    job = job_of(order)
    if not job.to_print:
        raise Conflict("wrong_status", f"Order {key} has no plan to print")
    printed = [(printed_labels if labels or label else printed_plan)(one.plan) for one in job.to_print]
    plans, title = [(one.problem, one.solution, one.captions) for one in printed], f"Order {key}"
    facts = [("Due", order.due.isoformat())]
    if job.unplanned:
        facts.append(("Not in this file", f"{counted(job.unplanned, 'part')} that no plan cuts yet"))
    rows = [("Plan", "Material", "State", "Also for", "Parts"), *map(_row, job.to_print)]
    try:
        if label:
            content = job_labels_pdf(plans, title=title, label=label)
        else:
            tables = [("Plans", rows, "<<<<>")]
            content = job_pdf(plans, title=title, facts=facts, tables=tables, paper=paper, labels=labels)
    except PrintoutError as error:
        raise Invalid([Fault((), str(error))]) from None
    return Printout(content, "application/pdf", safe_file_name(f"order {key}", "pdf"))


def _row(one: PlanShare) -> tuple[str, ...]:
    others = one.other_orders[:ORDERS_NAMED]
    if len(one.other_orders) > ORDERS_NAMED:
        others.append(f"{len(one.other_orders) - ORDERS_NAMED:,} more")
    state = DRAFT if one.plan.status == Plan.Status.PROPOSED else str(one.plan.status)
    return str(one.plan), one.plan.material_id, state, ", ".join(others), f"{one.parts:,}"
