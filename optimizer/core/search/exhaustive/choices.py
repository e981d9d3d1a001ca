"""The knapsack in which each part has one gain for every number of copies, by dynamic programming."""

import numpy as np

from ...kernels import Floats, Ints, kernel


class Choices:
    """Choice k is `copies[k]` of `part[k]`. A room of more than `most_cells` is scaled down, with sizes rounding down.

    Unless `exact`, the best choices may therefore not fit, but none that fit gain more.
    """

    def __init__(self, sizes: list[int], most_copies: Ints, room: int, most_cells: int) -> None:
        fitting = np.minimum(most_copies, [min(room // size, int(most_copies.max())) for size in sizes])
        self._first = np.concatenate(([0], fitting.cumsum()))
        self.part = np.arange(len(sizes)).repeat(fitting)
        self.copies = np.arange(len(self.part)) - self._first[self.part] + 1
        self.exact, cells = room <= most_cells, min(room, most_cells)
        pairs = zip(self.part.tolist(), self.copies.tolist(), strict=True)
        self._cells = np.array([sizes[part] * copies * cells // room for part, copies in pairs], np.int64)
        self._table = np.zeros((len(sizes) + 1, cells + 1))

    def best(self, gains: Floats) -> tuple[Floats, Ints]:
        """For each row of gains by choice, the most that the room yields and the copies of each part."""
        totals, copies = np.zeros(len(gains)), np.zeros((len(gains), len(self._first) - 1), np.int64)
        choose(self._first, self._cells, np.ascontiguousarray(gains), self._table, totals, copies)
        return totals, copies


@kernel
def choose(first: Ints, cells: Ints, gains: Floats, table: Floats, totals: Floats, copies: Ints) -> None:
    """Row n of the table is the most that n of the parts yield, by room. Parts that gain nothing get no row."""
    for case in range(len(gains)):
        rows = 0
        for part in range(len(first) - 1):
            before, after, gained = table[rows], table[rows + 1], 0.0
            for choice in range(first[part], first[part + 1]):
                gain = gains[case, choice]
                if gain <= gained:
                    continue
                if gained == 0:
                    for room in range(len(after)):
                        after[room] = before[room]
                shifted, gained = after[cells[choice] :], gain
                for room in range(len(shifted)):
                    total = before[room] + gain
                    shifted[room] = total if total > shifted[room] else shifted[room]
            if gained > 0:
                copies[case, part], rows = 1, rows + 1
        room = table.shape[1] - 1
        totals[case] = table[rows, room]
        for part in range(len(first) - 2, -1, -1):
            if copies[case, part] == 0:
                continue
            copies[case, part], total, rows = 0, table[rows, room], rows - 1
            if total == table[rows, room]:
                continue
            for choice in range(first[part], first[part + 1]):
                if cells[choice] <= room and table[rows, room - cells[choice]] + gains[case, choice] == total:
                    copies[case, part], room = choice - first[part] + 1, room - cells[choice]
                    break
