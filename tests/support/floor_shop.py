"""Approved work for each kind of machine, for the tests of the operator's pages."""

from inventory import commands as inventory
from planning import commands as planning

SCRIPT = "<script>alert(1)</script>"


def panel(name, length, width, quantity, material="board", **more):
    return {"name": name, "material": material, "length": length, "width": width, "quantity": quantity, **more}


def panel_saw(shop):
    """Trimmed sheets with a grain, cut in books of two, with bands, a remnant and some very small parts."""
    material = {"grain": True, "thickness": 18, "min_remnant_length": 250}
    shop.sheets(material=material, kerf=4, trim=10, book_height=40, setup_cost=500)
    planning.save_band(shop.origin, "abs", {"unit": "mm", "thickness": 2})
    shop.order("K-1", panel("Side", 720, 560, 4, edges={"L1": "abs"}), panel(SCRIPT, 564, 100, 9), due="2030-01-20")
    shop.order("K-2", panel("Side", 720, 560, 2, edges={"L1": "abs"}), panel("Block", 40, 30, 6))
    return shop.approved(materials=["board"])


def mitre_saw(shop):
    """In inches. One bar gives a left-hand rail, a right-hand rail and two slats."""
    inventory.save_material(shop.origin, "oak", {"kind": "bars", "unit": "in", "min_remnant_length": 6})
    shop.stock("oak-8ft", 10, material="oak", length=96, cost=20)
    shop.machine("mitre-saw", materials=["oak"], unit="in", kerf="0.125", trim="0.5", setup_cost=100)
    rail = {"material": "oak", "length": "30.9375", "quantity": 1}
    slats = {"name": "Slat", "material": "oak", "length": "11.5", "quantity": 2}
    shop.order("F-1", {"name": "Left", "angle_left": 45, **rail}, {"name": "Right", "angle_right": 45, **rail}, slats)
    return shop.approved(materials=["oak"])


def router(shop):
    inventory.save_material(shop.origin, "ply", {"kind": "sheets", "unit": "mm"})
    shop.stock("ply-2440", 10, material="ply", length=2440, width=1220, cost=50)
    shop.machine("router", materials=["ply"], kerf=8, trim=10, cuts="free")
    shop.order("N-1", panel("Seat", 900, 450, 3, "ply"), panel("Leg", 420, 300, 4, "ply"))
    return shop.approved(materials=["ply"])


def slitter(shop):
    inventory.save_material(shop.origin, "paper", {"kind": "bars", "unit": "mm", "form": "roll"})
    shop.stock("jumbo", 5, material="paper", length=2000, cost=100)
    shop.machine("slitter", materials=["paper"], trim=20)
    shop.order("P-1", (600, 6), material="paper")
    return shop.approved(materials=["paper"])
