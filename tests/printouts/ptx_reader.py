"""A saw that knows only the PTX format: it reads a file, checks its rules, and cuts every pattern.

It was written from the format's description, and imports nothing of the writer.
"""

import csv
from collections import Counter, defaultdict
from decimal import Decimal
from types import SimpleNamespace

FIELDS = {
    "HEADER": "version title units origin trim_type",
    "JOBS": "job name description ordered cut_date customer status",
    "PARTS_REQ": "job index code material length width quantity over under grain made",
    "PARTS_INF": "job index description labels length width order bottom top left right program_1 program_2 program_3 "
    "program_4 face back core pallet drawing product product_text",
    "BOARDS": "job index code material length width in_stock used cost flag",
    "MATERIALS": "job index code description thickness book rip_kerf cross_kerf rip_trim far_rip_trim cross_trim "
    "far_cross_trim head_trim recut_trim far_recut_trim deepest head_cuts may_turn apart",
    "PATTERNS": "job index board type sheets cycles book",
    "CUTS": "job pattern index sequence function size repeats part made comment",
}
TEXTS = {"title", "name", "code", "description", "order", "bottom", "top", "left", "right", "comment"}
TEXTS |= {"product", "product_text"}


def read(content):
    """The records by their names."""
    assert content.endswith(b"\r\n")
    assert content.count(b"\n") == content.count(b"\r") == content.count(b"\r\n")
    records, order = defaultdict(list), []
    for name, *cells in csv.reader(content.decode("ascii").splitlines()):
        fields = FIELDS[name].split()
        assert len(cells) <= len(fields)
        cells += [""] * (len(fields) - len(cells))
        values = {
            key: cell if key in TEXTS or not cell else Decimal(cell) for key, cell in zip(fields, cells, strict=True)
        }
        records[name].append(SimpleNamespace(**values))
        order.append(list(FIELDS).index("PATTERNS" if name == "CUTS" else name))
    assert order == sorted(order)
    for name in ("PARTS_REQ", "PARTS_INF", "BOARDS", "MATERIALS", "PATTERNS"):
        assert [record.index for record in records[name]] == list(range(1, len(records[name]) + 1))
    for name in ("PARTS_REQ", "BOARDS", "MATERIALS"):
        codes = [record.code.upper().replace(" ", "_") for record in records[name]]
        assert len(set(codes)) == len(codes)
        assert all(0 < len(code) <= 25 for code in codes)
    (header,), (job,) = records["HEADER"], records["JOBS"]
    assert (len(header.title) <= 25, 0 < len(job.name) <= 8, " " in job.name) == (True, True, False)
    return records


def saw(records):
    """For each pattern: its board, its sheets, and each part that falls as (part record, x, y, along x, along y)."""
    results, made, used = [], Counter(), Counter()
    for pattern in records["PATTERNS"]:
        board = records["BOARDS"][int(pattern.board) - 1]
        fallen = _saw_board(records, pattern, board)
        assert pattern.cycles == -(-int(pattern.sheets) // int(pattern.book))
        used[board.index] += pattern.sheets
        for part, *_ in fallen:
            made[part.index] += pattern.sheets
        results.append((board, pattern.sheets, fallen))
    assert all(made[part.index] == part.quantity == part.made for part in records["PARTS_REQ"])
    assert all(used[board.index] == board.used <= board.in_stock for board in records["BOARDS"])
    return results


def _saw_board(records, pattern, board):
    material = records["MATERIALS"][int(board.material) - 1]
    rows = [row for row in records["CUTS"] if row.pattern == pattern.index]
    assert [row.index for row in rows] == list(range(1, len(rows) + 1))
    passes = sorted(row.sequence + repeat for row in rows for repeat in range(int(row.repeats)))
    assert passes == list(range(1, len(passes) + 1))
    assert pattern.type == 0 or (pattern.type == 1 and material.may_turn)
    # Type 0: odd functions measure along the board's width, which is axis 1.
    odd_axis = 1 - int(pattern.type)
    corner = [0, 0]
    corner[odd_axis], corner[1 - odd_axis] = material.rip_trim, material.cross_trim
    # For each function: the piece that it divides, and how far it has come.
    open_pieces = [SimpleNamespace(near=corner, far=[board.length, board.width], sequence=0)]
    fallen = []
    for row in rows:
        function = int(row.function)
        assert 1 <= function <= min(len(open_pieces), material.deepest)
        del open_pieces[function:]
        piece, axis = open_pieces[-1], odd_axis if function % 2 else 1 - odd_axis
        assert row.size > 0
        assert row.sequence > piece.sequence, "a piece is cut only after it has been made"
        for _ in range(int(row.repeats)):
            near, far = list(piece.near), list(piece.far)
            far[axis] = near[axis] + row.size
            assert far[axis] <= piece.far[axis], "the piece is too short"
            piece.near[axis] = far[axis] + (material.rip_kerf if function % 2 else material.cross_kerf)
            if row.part:
                part, sides = records["PARTS_REQ"][int(row.part) - 1], (far[0] - near[0], far[1] - near[1])
                assert sides == (part.length, part.width) or (part.grain == 0 and sides == (part.width, part.length))
                assert (part.material, row.made) == (board.material, row.repeats * pattern.sheets)
                fallen.append((part, *near, *sides))
        if not row.part:
            open_pieces.append(SimpleNamespace(near=near, far=far, sequence=row.sequence))
    return fallen
