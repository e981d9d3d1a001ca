"""Plans and their printouts, the nightly replan, the policy that steers both, and bare solver jobs."""

import re
from functools import partial

from django.utils.http import content_disposition_header

from api import pages, preconditions
from api.limits import MAX_QUEUED_JOBS
from api.openapi.shapes import page, ref, results
from api.operations import Call, Operation, acting, list_page, listing, reading
from api.parameters import FLAG, ID, TEXT, Parameter, choice
from api.problems import QueueFull
from api.remembered import remembering
from api.replies import Reply
from api.resources import JOBS, PLANS, PLANS_WITHOUT_DOCUMENTS, REPLANS
from eventlog.errors import Fault, Invalid
from eventlog.log import writing
from eventlog.records import REASON
from optimizer import jobs
from optimizer.models import Job
from planning import commands
from planning.commands.approval import APPROVAL, APPROVALS
from planning.commands.plans import PLAN_REQUEST
from planning.commands.policy import POLICY, policy_settings
from planning.commands.revisions import REVISION
from planning.floor import printing
from planning.models import Alternative, Plan, Policy
from printouts.captions import PAPERS

PLAN = "plans/{id}/"
ACCEPTED = {202: "Queued for the workers"}
ALTERNATIVE = Parameter("alternative", ID, "Its number; by default the recommended or the approved one")
DOCUMENTS = Parameter("documents", FLAG, "False leaves out `problem`, `solution`, `alternatives` and `allocations`")
PAPER = Parameter("paper", choice(PAPERS), "a4 by default")
COSTS = Parameter("costs", FLAG, "True adds the cost and the solver's status, for the planner")
LABEL_OPTIONS = [
    PAPER,
    Parameter("pattern", ID, "Only this one"),
    Parameter("setup", ID, "Only this one, by its id"),
    Parameter("label", TEXT, "One label a page, for a roll printer: its size, such as 100x50 (mm) or 4x2in"),
]
PRINTOUTS = {
    "cut-sheet.pdf": ("printCutSheet", "The operator's cut sheet", [PAPER, COSTS]),
    "labels.pdf": ("printLabels", "Labels for parts and remnants", LABEL_OPTIONS),
    "patterns.csv": ("exportCsv", "Every placement, for a spreadsheet", []),
    "patterns.dxf": ("exportDxf", "The patterns, for CAD and CAM", []),
    "patterns.ptx": ("exportPtx", "Sheets as PTX, for a beam saw. It has not been tested on a saw", []),
    "feeder.csv": ("exportFeederCsv", "Bars in cutting order with their angles, for a push feeder", []),
    "patterns.svg": ("exportSvg", "The patterns as one drawing", []),
}


def _need_room_in_the_queue() -> None:
    if Job.objects.filter(reported=False, status=Job.Status.QUEUED).count() >= MAX_QUEUED_JOBS:
        raise QueueFull(f"{MAX_QUEUED_JOBS} jobs are waiting for a worker, which is the limit")


def request_plans(call: Call) -> Reply:
    _need_room_in_the_queue()
    with writing(call.origin):
        return Reply.json({"results": PLANS.show(commands.request_plans(call.origin, call.body))}, 202)


def revise_plan(call: Call) -> Reply:
    _need_room_in_the_queue()
    return PLANS.reply(commands.revise_plan(call.origin, call.key, call.body), 202)


def approve_plans(call: Call) -> Reply:
    with writing(call.origin):
        return Reply.json({"results": PLANS.show(commands.approve_plans(call.origin, call.body))})


def start_replan(call: Call) -> Reply:
    _need_room_in_the_queue()
    return REPLANS.reply(commands.start_replan(call.origin), 202)


def submit_job(call: Call) -> Reply:
    _need_room_in_the_queue()
    try:
        return JOBS.reply(jobs.submit_solve(call.origin, call.body), 202)
    except Invalid as error:
        raise Invalid(map(_in_steps, error.faults)) from None


def _in_steps(fault: Fault) -> Fault:
    """The solver names a field in one piece, as `stock[0].length`."""
    if found := re.fullmatch(r"problem\.(stock|parts)\[(\d+)\](?:\.(.+))?", fault.field):
        return Fault(("problem", found[1], int(found[2]), *filter(None, [found[3]])), fault.message)
    return fault


def chosen_alternative(plan: Plan, call: Call) -> Alternative | None:
    if "alternative" not in call.query:
        return None
    offers = plan.alternatives.all()
    if call.query["alternative"] >= len(offers):
        raise Invalid([Fault(("alternative",), f"must be less than {len(offers)}, the number of alternatives")])
    return offers[call.query["alternative"]]


def print_plan(name: str, call: Call) -> Reply:
    plan = PLANS.get(call.key)
    file = printing.printout(plan, name, **{**call.query, "alternative": chosen_alternative(plan, call)})
    disposition = content_disposition_header(not name.endswith(".pdf"), file.file_name)
    return Reply(200, file.content, {"Content-Type": file.media_type, "Content-Disposition": disposition})


def _policy_etag(policy: Policy) -> str:
    return f'"{policy.version or 0}"'


def _policy_reply(policy: Policy) -> Reply:
    return Reply.json(policy_settings(policy), headers={"ETag": _policy_etag(policy)})


def read_policy(call: Call) -> Reply:
    policy = Policy.current()
    preconditions.check(call.request.headers, _policy_etag(policy), writes=False)
    return _policy_reply(policy)


def save_policy(call: Call) -> Reply:
    with writing(call.origin):
        preconditions.check(call.request.headers, _policy_etag(Policy.current()), writes=True)
        return _policy_reply(commands.save_policy(call.origin, call.body))


LIST_PLANS = Operation(
    "GET",
    "plans/",
    "listPlans",
    "List plans",
    lambda call: list_page(PLANS if call.query.get("documents", True) else PLANS_WITHOUT_DOCUMENTS, call),
    page("ListedPlan"),
    parameters=[*PLANS.filters, DOCUMENTS, pages.LIMIT, pages.CURSOR],
    is_brief=True,
)
# A search reports its progress outside the log.
ANY_SOLVING = "EXISTS (SELECT FROM planning_plan WHERE status = 'solving')"

OPERATIONS = [
    remembering(LIST_PLANS, unless=ANY_SOLVING),
    Operation(
        "POST",
        "plans/",
        "requestPlans",
        "Ask for one plan for each material with open demand",
        request_plans,
        results(ref("Plan")),
        "erp",
        PLAN_REQUEST,
        statuses=ACCEPTED,
    ),
    reading(PLAN, "getPlan", "Read a plan", PLANS),
    acting(f"{PLAN}stop/", "stopPlan", "End the search, and keep its best plan", PLANS, commands.stop_plan),
    acting(
        f"{PLAN}approve/",
        "approvePlan",
        "Commit the stock and schedule the setups",
        PLANS,
        commands.approve_plan,
        APPROVAL,
        role="planner",
    ),
    Operation(
        "POST",
        f"{PLAN}revise/",
        "revisePlan",
        "Keep some patterns or give your own, and plan the rest again",
        revise_plan,
        ref("Plan"),
        "planner",
        REVISION,
        statuses=ACCEPTED,
    ),
    acting(f"{PLAN}reject/", "rejectPlan", "Turn a proposal down", PLANS, commands.reject_plan, REASON, role="planner"),
    acting(
        f"{PLAN}cancel/",
        "cancelPlan",
        "Give back what is not cut",
        PLANS,
        commands.cancel_plan,
        REASON,
        role="planner",
    ),
    *(
        Operation(
            "GET",
            PLAN + file,
            name,
            summary,
            partial(print_plan, file),
            printing.MEDIA_TYPES[file],
            parameters=[ALTERNATIVE, *options],
        )
        for file, (name, summary, options) in PRINTOUTS.items()
    ),
    Operation(
        "POST",
        "approvals/",
        "approvePlans",
        "Approve several plans, or none of them",
        approve_plans,
        results(ref("Plan")),
        "planner",
        APPROVALS,
    ),
    listing("replans/", "listReplans", "List the replans with their reports", REPLANS),
    Operation(
        "POST",
        "replans/",
        "startReplan",
        "Run the nightly job now",
        start_replan,
        ref("Replan"),
        "erp",
        statuses=ACCEPTED,
    ),
    reading("replans/{id}/", "getReplan", "Read a replan and its report", REPLANS),
    Operation(
        "GET",
        "policy/",
        "getPolicy",
        "Read the settings that steer planning",
        read_policy,
        ref("Policy"),
        versioned=True,
    ),
    Operation(
        "PUT",
        "policy/",
        "savePolicy",
        "Change the settings that the body names",
        save_policy,
        ref("Policy"),
        "planner",
        POLICY,
        versioned=True,
    ),
    listing("jobs/", "listJobs", "List bare solves", JOBS),
    Operation(
        "POST",
        "jobs/",
        "submitJob",
        "Solve a problem, and touch no stock",
        submit_job,
        ref("Job"),
        "erp",
        jobs.JOB,
        statuses=ACCEPTED,
    ),
    reading("jobs/{id}/", "getJob", "Read a job and its solution", JOBS),
    acting("jobs/{id}/cancel/", "cancelJob", "Cancel a job", JOBS, lambda origin, job: jobs.cancel_solve(job)),
]
