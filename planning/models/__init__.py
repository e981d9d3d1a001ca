"""The read tables of planning. Only `NightlyClock` is not a projection of the log."""

from planning.models.bands import Band
from planning.models.masters import Machine, Policy, Product
from planning.models.moves import Moves
from planning.models.orders import Order, OrderPart
from planning.models.plans import Alternative, NightlyClock, Plan, PlanBasis, Replan
from planning.models.setups import Allocation, Run, RunTotal, Setup
from planning.models.spares import SparePart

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
    "Replan",
    "Run",
    "RunTotal",
    "Setup",
    "SparePart",
]
