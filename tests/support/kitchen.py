"""A kitchen of 30 rows in two boards and one bar, as a spreadsheet puts it on the clipboard."""

WHITE, OAK, RAIL = "White 18", "Oak veneer 19", "Alu handle rail"
THIN, THICK = "White ABS 1 mm", "Oak 2 mm"
HEADER = ("Part", "Length", "Width", "Qty", "Material", "Edge L1", "Edge L2", "Edge W1", "Edge W2")
_CARCASSES = [
    ("Base side", 720, 560, 12),
    ("Base bottom 600", 564, 560, 3),
    ("Base bottom 800", 764, 560, 2),
    ("Base bottom 400", 364, 560, 1),
    ("Base rail 600", 564, 100, 6),
    ("Base rail 800", 764, 100, 4),
    ("Base rail 400", 364, 100, 2),
    ("Base shelf 600", 562, 520, 2),
    ("Base shelf 400", 362, 520, 1),
    ("Wall side", 720, 320, 10),
    ("Wall top 600", 564, 320, 6),
    ("Wall top 800", 764, 320, 4),
    ("Wall shelf 600", 562, 290, 6),
    ("Wall shelf 800", 762, 290, 4),
    ("Tall side", 2100, 560, 2),
    ("Tall shelf", 564, 540, 6),
    ("Drawer side", 500, 140, 12),
    ("Drawer back", 702, 140, 6),
]
_FRONTS = [
    ("Base door 600", 716, 596, 3),
    ("Base door 400", 716, 396, 1),
    ("Drawer front", 236, 796, 6),
    ("Wall door 600", 716, 596, 3),
    ("Wall door 400", 716, 396, 4),
    ("Tall door", 1376, 596, 1),
    ("End panel", 2250, 580, 1),
    ("Plinth", 2400, 148.5, 2),
]
_RAILS = [("Base rail", 2400, 1), ("Corner rail", 1200, 1), ("Drawer rail", 800, 4), ("Wall rail", 3400, 1)]
ROWS = [
    *((*part, WHITE, THIN, "", "", "") for part in _CARCASSES),
    *((*part, OAK, THICK, THICK, THICK, THICK) for part in _FRONTS),
    *((name, length, "", quantity, RAIL, "", "", "", "") for name, length, quantity in _RAILS),
]


def pasted(rows=(HEADER, *ROWS)):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)
