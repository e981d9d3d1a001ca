"""Seeded problems in which each shop rule is on or off by chance."""

from random import Random


def mixed_problem(seed, kind, part_types=8, most_quantity=9):
    chance = Random(seed)
    sheets = kind == "sheets"

    def sometimes(share=0.35):
        return chance.random() < share

    def sides(low, high):
        size = {"length": chance.randrange(low, high, 5) + chance.choice([0, 0, 0, 0.5, 2])}
        if sheets:
            size["width"] = chance.randrange(low // 2, high * 2 // 3, 5)
        return size

    def defect(piece):
        spot = {"x": chance.randrange(int(piece["length"]) - 60), "length": chance.randint(1, 60)}
        if sheets:
            spot |= {"y": chance.randrange(piece["width"] - 60), "width": chance.randint(1, 60)}
        return spot

    def trims():
        names = ["left", "right", "bottom", "top"] if sheets else ["left", "right"]
        return {name: chance.choice([0, 2, 10, 25]) for name in names if sometimes(0.6)}

    stock = [{"id": "new", "length": 1200, "cost": 40} | ({"width": 800} if sheets else {})]
    if sometimes(0.15):
        stock[0]["quantity"] = chance.randint(1, 4)
    for number in range(chance.randint(0, 2)):
        piece = {"id": f"offcut{number}", **sides(400, 1100)}
        stock.append(piece | {"cost": chance.choice([0, 5, 15]), "quantity": chance.randint(1, 2)})
    for piece in stock:
        if sometimes(0.25):
            piece["defects"] = [defect(piece) for _ in range(chance.randint(1, 3))]
        if sometimes(0.2):
            piece["trims"] = trims()

    parts = []
    for number in range(chance.randint(2, part_types)):
        part = {"id": f"p{number}", **sides(80, 600), "quantity": chance.randint(1, most_quantity)}
        if sheets:
            part["rotate"] = sometimes(0.6)
        if sometimes(0.2):
            part["max_quantity"] = most_quantity + 2
        if sometimes(0.2):
            part["priority"] = 1
        parts.append(part)

    problem = {"kind": kind, "kerf": chance.choice([0, 3, 4.4]), "stock": stock, "parts": parts}
    rules = {
        "trim": 5,
        "trims": trims(),
        "setup_cost": chance.choice([1, 20]),
        "cut_cost": chance.choice([0.2, 3]),
        "book": chance.randint(2, 4),
        "remnants": {"min_length": chance.choice([150, 400]), "credit": chance.choice([0, 0.5, 0.9])},
        "max_open_stacks": chance.randint(2, 4),
    }
    if not sheets:
        rules["max_waste"] = chance.choice([60, 250, 600])
    elif sometimes(0.15):
        problem["cuts"] = "free"
    else:
        rules["first_cut"] = chance.choice(["rip", "cross"])
        rules["min_strip"] = chance.choice([100, 250])
        rules["max_stages"] = chance.choice([1, 2, 2, 3, 3, 4])
    problem |= {name: rule for name, rule in rules.items() if sometimes()}
    if sometimes(0.15):
        problem["max_parts_per_pattern"] = chance.randint(2, 6)
    if sometimes():
        along = chance.choice(["length", "width"]) if sheets else "length"
        problem["groups"] = [{"parts": ["p1", "p0"], "along": along}]
        parts[1]["quantity"] = parts[0]["quantity"]
        if sheets and sometimes(0.6):
            across = "width" if along == "length" else "length"
            parts[1][across] = parts[0][across]
    return problem


def tiny_problem(seed, kind):
    """Small whole sizes, within what `brute_force.least_cost` takes."""
    chance = Random(f"{kind} {seed}")
    sheets = kind == "sheets"

    def sides(low, high):
        if sheets:
            return {"length": chance.randint(low, high), "width": chance.randint(low, high - 1)}
        return {"length": chance.randint(3 * low, 3 * high)}

    stock = [{"id": "new", **sides(5, 6), "cost": 12}]
    if chance.random() < 0.5:
        stock.append({"id": "offcut", **sides(4, 5), "cost": chance.choice([0, 4]), "quantity": 1})
    parts = [
        {"id": f"p{number}", **sides(1, 3), "quantity": chance.randint(1, 2 if sheets else 4)}
        for number in range(chance.randint(2, 3))
    ]
    rules = {
        "kerf": 1,
        "trims": chance.choice([{"right": 1}, {"left": 1, "right": 1}]),
        "setup_cost": 2,
        "cut_cost": chance.choice([1, 3]),
        "book": 2,
        "remnants": {"min_length": chance.randint(2, 4), "credit": 0.5},
        "max_open_stacks": chance.randint(1, 2),
    }
    if sheets:
        rules |= {"first_cut": chance.choice(["rip", "cross"]), "min_strip": 2, "max_stages": chance.randint(2, 3)}
        parts[0]["rotate"] = False
    else:
        rules["max_waste"] = chance.randint(3, 9)
    problem = {name: rule for name, rule in rules.items() if chance.random() < 0.45}
    if "min_strip" in problem and "remnants" in problem:
        # Otherwise a shaving off one edge could pass for stage 1. The thinner the better, so there would be no optimum.
        problem["first_cut"] = rules["first_cut"]
    if "remnants" not in problem and chance.random() < 0.6:
        defect = {"x": chance.randrange(4), "length": 1}
        chance.choice(stock)["defects"] = [defect | {"y": chance.randrange(4), "width": 1} if sheets else defect]
    return problem | {"kind": kind, "stock": stock, "parts": parts}
