"""The only writers of planning. Each takes an `Origin` and input in the shape of its REST body."""

from planning.commands.approval import approve_plan, approve_plans
from planning.commands.bands import retire_band, save_band, save_bands
from planning.commands.cancelling import cancel_plan, cancel_setup
from planning.commands.defects import mark_defects
from planning.commands.machines import add_downtime, retire_machine, save_machine, save_machines
from planning.commands.moves import approve_moves, reject_moves
from planning.commands.moving import move_setup, split_setup
from planning.commands.orders import cancel_order, save_order, save_orders
from planning.commands.plans import reject_plan, request_plans, stop_plan
from planning.commands.policy import save_policy
from planning.commands.products import retire_product, save_product, save_products
from planning.commands.remnants import add_remnant
from planning.commands.replans import start_replan
from planning.commands.revisions import revise_plan
from planning.commands.runs import complete_setup, start_setup, undo_run

__all__ = [
    "add_downtime",
    "add_remnant",
    "approve_moves",
    "approve_plan",
    "approve_plans",
    "cancel_order",
    "cancel_plan",
    "cancel_setup",
    "complete_setup",
    "mark_defects",
    "move_setup",
    "reject_moves",
    "reject_plan",
    "request_plans",
    "retire_band",
    "retire_machine",
    "retire_product",
    "revise_plan",
    "save_band",
    "save_bands",
    "save_machine",
    "save_machines",
    "save_order",
    "save_orders",
    "save_policy",
    "save_product",
    "save_products",
    "split_setup",
    "start_replan",
    "start_setup",
    "stop_plan",
    "undo_run",
]
