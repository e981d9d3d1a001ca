"""Batches in which the urgent parts are cut only from stock that is there by their day."""

from collections import Counter
from collections.abc import Iterator

from . import arrays as at
from .batches import Remainder
from .queueing import needs_of
from .recutting import whole_remainder
from .register import Register


def ways_around_arrivals(register: Register, material: int, rules: str) -> Iterator[Remainder]:
    """First for every part that is due before the last arrival. The stock may not reach, so each next way tries half
    as many due dates.
    """
    incoming, needs = register.materials[material].incoming, needs_of(register, material)
    arrival_days = sorted({arrival.day for arrival in incoming if arrival.day > 0})
    urgent_days = sorted(day for day in needs if arrival_days and day < arrival_days[-1])
    while urgent_days:
        last_day = urgent_days[-1]
        days = [*(day - 1 for day in arrival_days if day <= last_day), last_day]
        left = whole_remainder(register, material, rules, [*days, at.NEVER])
        for day in days:
            too_late: Counter[str] = Counter()
            for arrival in incoming:
                if arrival.day > max(0, day):
                    too_late[arrival.stock] += arrival.quantity
            left.too_late.append(too_late)
        if register.keeps_sequence(material):
            left.finish_parts_once_begun()
        yield left
        urgent_days = urgent_days[: len(urgent_days) // 2]
