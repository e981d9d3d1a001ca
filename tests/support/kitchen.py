"""The tutorial's kitchen of 30 rows in two boards and one bar, as a spreadsheet puts it on the clipboard."""

import csv
from pathlib import Path

OAK, RAIL = "Oak veneer 19", "Alu handle rail"
HEADER, *ROWS = csv.reader((Path(__file__).parents[2] / "examples" / "kitchen.csv").read_text().splitlines())


def pasted(rows):
    return "".join("\t".join(row) + "\n" for row in rows)
