"""What planning plugs into the apps below it, which cannot import it."""

from inventory.commands.materials import USES
from inventory.commands.waits import WAITS_CHANGED
from optimizer.jobs import PURPOSES, Purpose
from optimizer.models import Job
from planning.commands import outcomes, plans, replacements, replans, revisions
from planning.commands.replan_course import CLOSING, OPENING
from planning.commands.replans import finish_replans
from planning.models import OrderPart, Product
from planning.proposals import revising, solving, trials
from planning.quick import searching as quick
from planning.supply.following import follow_waits


def _plan_ended(job: Job) -> None:
    outcomes.record_outcome(job)
    finish_replans()


def _timing_ended(job: Job) -> None:
    outcomes.record_timing(job)
    finish_replans()


def _revision_ended(job: Job) -> None:
    revisions.record_revision(job)
    finish_replans()


PURPOSES[plans.PURPOSE] = Purpose(solving.work, _plan_ended)
PURPOSES[outcomes.TIMING] = Purpose(solving.work_on_batch, _timing_ended)
PURPOSES[revisions.PURPOSE] = Purpose(revising.work, _revision_ended)
PURPOSES[replacements.PURPOSE] = Purpose(trials.work, lambda job: finish_replans())
PURPOSES[OPENING] = Purpose(replans.work_on_opening, replans.opening_ended)
PURPOSES[CLOSING] = Purpose(replans.work_on_closing, lambda job: finish_replans())
PURPOSES[quick.PURPOSE] = Purpose(quick.work, quick.ended)

WAITS_CHANGED.append(follow_waits)

USES.append(lambda code: Product.objects.filter(parts__contains=[{"material": code}]).exists())
USES.append(lambda code: OrderPart.objects.filter(material=code).exists())
