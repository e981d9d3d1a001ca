"""The paper's two lower bounds on the number of sheets."""

from ..order import PaperOrder


def l1(order: PaperOrder, stock: int) -> int:
    """By area."""
    return order.fewest_pieces(stock)


def l2(order: PaperOrder, stock: int) -> int:
    """By the large parts. Each counts with the least length and the least width that it can have on the sheet."""
    length, width = order.grid.stock[stock]
    least = []
    for part, demand in enumerate(order.demand):
        shapes = order.shapes(part, stock)
        least.append((min(along for along, _, _ in shapes), min(across for _, across, _ in shapes), demand))
    return max(
        _stacked([(across, demand) for along, across, demand in least if 2 * along > length], width),
        _stacked([(along, demand) for along, across, demand in least if 2 * across > width], length),
    )


def _stacked(parts: list[tuple[int, int]], room: int) -> int:
    """Sheets for parts, given as (size, demand), that cannot lie side by side and so must share `room`.

    A part larger than room - q shares its sheet with none of size q or more, and room // q of those fill a sheet.
    """
    most = sum(demand for size, demand in parts if 2 * size > room)
    for q in {size if 2 * size <= room else room - size + 1 for size, _ in parts}:
        if 2 * q <= room:
            alone = sum(demand for size, demand in parts if size > room - q)
            sharing = sum(demand for size, demand in parts if q <= size <= room - q)
            most = max(most, alone - (-sharing // (room // q)))
    return most
