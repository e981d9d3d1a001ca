"""The read tables of planning. Only `NightlyClock` and `QuickJob` are not projections of the log."""

from planning.models.bands import Band
from planning.models.masters import Machine, Policy, Product
from planning.models.moves import Moves
from planning.models.orders import Order, OrderPart
from planning.models.plans import Alternative, NightlyClock, Plan, PlanBasis, Replan
from planning.models.quick import QuickJob
from planning.models.setups import Allocation, Run, RunTotal, Setup
from planning.models.spares import SparePart
from planning.models.spoilage import Spoilage

__all__ = [
    "Allocation",
    "Alternative",
    "Band",
    "Machine",
    "Moves",
    "NightlyClock",
    "Order",
    "OrderPart",
    "Plan",
    "PlanBasis",
    "Policy",
    "Product",
    "QuickJob",
    "Replan",
    "Run",
    "RunTotal",
    "Setup",
    "SparePart",
    "Spoilage",
]
