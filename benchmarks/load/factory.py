"""The seeded factory: its master data, and the orders that its customers send."""

import random
from datetime import date, timedelta
from typing import Any

Body = dict[str, Any]

BARS = ("alu-profile", "pvc-profile", "steel-tube")
SHEETS = ("mdf-16", "oak-19", "white-18")
SIZES_PER_MATERIAL = 7
PRODUCTS = 120
ORDERS_A_DAY = 500
SHIFT = {"days": ["mon", "tue", "wed", "thu", "fri"], "start": "06:00", "end": "22:00"}


class Factory:
    def __init__(self, seed: int) -> None:
        chance = random.Random(seed)
        self.materials: dict[str, Body] = {}
        self.stock: dict[str, Body] = {}
        self.sizes: dict[str, list[Body]] = {}
        for code in (*BARS, *SHEETS):
            sheets = code in SHEETS
            self.materials[code] = {"kind": "sheets" if sheets else "bars", "unit": "mm", "min_remnant_length": 600}
            formats = ((2800, 2070, 58), (2440, 1220, 33.5)) if sheets else ((6500, None, 41.2), (4000, None, 27))
            for length, width, cost in formats:
                self.stock[f"{code}-{length}"] = {"material": code, "length": length, "width": width, "cost": cost}
            self.sizes[code] = [
                {"material": code, "length": chance.randrange(400, 1900)}
                | ({"width": chance.randrange(300, 900)} if sheets else {})
                for _ in range(SIZES_PER_MATERIAL)
            ]
        saw = {"unit": "mm", "kerf": 4.4, "trim": 10, "setup_cost": 12, "setup_minutes": 10, "shifts": [SHIFT]}
        self.machines = {
            f"{name}-{number}": {**saw, "materials": list(materials), "cycle_minutes": minutes}
            for name, materials, minutes in (("mitre-saw", BARS, 3), ("beam-saw", SHEETS, 6))
            for number in (1, 2)
        }
        self.products = {
            f"P-{number:03}": {
                "parts": [
                    {"name": f"part {index}", "quantity": chance.randint(1, 2), **self._size(chance)}
                    for index in range(1, 4)
                ]
            }
            for number in range(PRODUCTS)
        }

    def _size(self, chance: random.Random) -> Body:
        return chance.choice(self.sizes[chance.choice(list(self.sizes))])

    def order(self, chance: random.Random, today: date) -> Body:
        """One to three lines, a quarter of them products. Most are due in one to two weeks, and a few at once."""
        lines = [
            {"id": str(number), "quantity": chance.randint(1, 2)}
            | ({"product": chance.choice(list(self.products))} if chance.random() < 0.25 else self._size(chance))
            for number in range(1, chance.randint(1, 3) + 1)
        ]
        lead_days = 0 if chance.random() < 0.002 else chance.randint(7, 14)
        return {
            "due": str(today + timedelta(days=lead_days)),
            "lines": lines,
            "metadata": {"customer": chance.randrange(900)},
        }
