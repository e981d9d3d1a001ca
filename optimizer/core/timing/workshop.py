"""What is to be planned in time, and the timetable that answers it.

There is no calendar here. Days are numbered from 0, which is today, and a machine's clock counts its working seconds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, Protocol

from ..problem import Problem
from ..solution import Pattern, Solution


class Speed(Protocol):
    """A machine's times for one material. Each book of a pattern takes as long as the first."""

    @property
    def setup_minutes(self) -> Decimal: ...

    @property
    def book(self) -> int: ...

    def cutting_minutes(self, pieces: int, cuts: int) -> Decimal: ...


class ApprovedWork(NamedTuple):
    """A setup that is already queued. `orders` gives the seconds from its start until each has its share."""

    setup: int
    seconds: int
    orders: Mapping[str, int]
    not_before: int = 0


@dataclass(frozen=True)
class Station:
    """A machine. `worked_by` gives its clock at the end of each day, and is equally long for all of them.

    The `queue` keeps its sequence. New setups may go between its entries, but not among the first `frozen`.
    """

    worked_by: Sequence[int]
    queue: Sequence[ApprovedWork] = ()
    frozen: int = 0


class DueParts(NamedTuple):
    order: str
    part: str
    quantity: int


class Incoming(NamedTuple):
    """Of a stock entry's quantity, so many pieces are there only from the start of this day."""

    stock: str
    day: int
    quantity: int


class Tooling(NamedTuple):
    """A material on one machine: its problem under that machine's rules and prices, and the machine's speed."""

    problem: Problem
    speed: Speed


@dataclass(frozen=True)
class Workpiece:
    """One material's open demand. Parts of one id go to the entries of `demand` in turn, as they are cut.

    `toolings` holds every machine that may be used. `blind` holds, for those whose rules may be followed, the plan
    that was found without regard to time, with its front. Unless `recut`, only the patterns of those plans are used.

    The `kept` patterns are cut exactly as they are, whatever else is cut anew. Every blind plan holds these very
    objects, and there are blind plans for one set of rules only.
    """

    demand: Sequence[DueParts]
    toolings: Mapping[str, Tooling]
    blind: Mapping[str, Solution]
    incoming: Sequence[Incoming] = ()
    recut: bool = True
    kept: Sequence[Pattern] = ()


@dataclass(frozen=True)
class Workshop:
    """`due` gives each order's last day, which is negative once it has passed.

    Work that outlasts the stations' days counts as ending on the day after them.
    """

    stations: Mapping[str, Station]
    materials: Mapping[str, Workpiece]
    due: Mapping[str, int]

    @property
    def days(self) -> int:
        return len(next(iter(self.stations.values())).worked_by)


class TimedSetup(NamedTuple):
    """`count` pieces of the plan's pattern with this index, which start on `day`.

    On one machine the new setups of all materials follow in the order of their `turn`, and those of one plan with
    equal turns as they are listed. `before` is the approved setup that is next after this one, if there is any.
    """

    pattern: int
    count: int  # type: ignore[assignment]  # the name that patterns and setups use, though a tuple has one too
    machine: str
    turn: int
    before: int | None
    day: int


class Stint(NamedTuple):
    """What the plan's setup with this index cuts on one day."""

    setup: int
    pieces: int


@dataclass(frozen=True)
class TimedPlan:
    """`solution` follows the rules of `machine`. `stints` are in the order in which they are cut."""

    machine: str
    solution: Solution
    setups: Sequence[TimedSetup]
    stints: Sequence[Stint]


@dataclass(frozen=True)
class Timetable:
    """A plan for each material, and the day on which each order then ends. `cost` counts every setup.

    Each of a material's `others` can take its plan's place while the other materials keep theirs.
    """

    plans: Mapping[str, TimedPlan]
    others: Mapping[str, Sequence[TimedPlan]]
    ends: Mapping[str, int]
    late_orders: int
    days_late: int
    cost: Decimal
