"""The records that the ERP owns, under its own keys."""

from api.operations import acting, listing, reading, saving
from api.remembered import remembering
from api.resources import LISTED_ORDERS, MACHINES, MATERIALS, ORDERS, PRODUCTS
from eventlog.records import REASON
from inventory import commands as inventory
from inventory.commands import materials
from planning import commands as planning
from planning.commands import machines, orders, products

MATERIAL, MACHINE = "materials/{code}/", "machines/{code}/"
PRODUCT, ORDER = "products/{code}/", "orders/{key}/"


OPERATIONS = [
    listing("materials/", "listMaterials", "List materials", MATERIALS),
    reading(MATERIAL, "getMaterial", "Read a material", MATERIALS),
    saving(
        MATERIAL, "saveMaterial", "Create or update a material", MATERIALS, inventory.save_material, materials.MATERIAL
    ),
    acting(MATERIAL, "retireMaterial", "Retire a material", MATERIALS, inventory.retire_material, method="DELETE"),
    listing("machines/", "listMachines", "List machines", MACHINES),
    reading(MACHINE, "getMachine", "Read a machine", MACHINES),
    saving(MACHINE, "saveMachine", "Create or update a machine", MACHINES, planning.save_machine, machines.MACHINE),
    acting(MACHINE, "retireMachine", "Retire a machine", MACHINES, planning.retire_machine, method="DELETE"),
    acting(
        f"{MACHINE}downtime/",
        "addDowntime",
        "Enter a time in which a machine cuts nothing",
        MACHINES,
        planning.add_downtime,
        machines.DOWNTIME,
        role="planner",
    ),
    listing("products/", "listProducts", "List products", PRODUCTS),
    reading(PRODUCT, "getProduct", "Read a product", PRODUCTS),
    saving(PRODUCT, "saveProduct", "Create or update a product", PRODUCTS, planning.save_product, products.PRODUCT),
    acting(PRODUCT, "retireProduct", "Retire a product", PRODUCTS, planning.retire_product, method="DELETE"),
    remembering(listing("orders/", "listOrders", "List orders", LISTED_ORDERS)),
    reading(ORDER, "getOrder", "Read an order with each line's progress", ORDERS),
    saving(ORDER, "saveOrder", "Place or change an order", ORDERS, planning.save_order, orders.ORDER),
    acting(f"{ORDER}cancel/", "cancelOrder", "Cancel an order", ORDERS, planning.cancel_order, REASON),
]
