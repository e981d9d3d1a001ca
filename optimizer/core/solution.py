"""A cutting plan, as the solver returns it and as it is stored."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from . import jsontext
from .exact import ZERO
from .fields import number, text, whole

Status = Literal["optimal", "feasible", "partial", "infeasible", "unknown"]
Direction = Literal["cross", "rip"]

COMPLETE = ("optimal", "feasible")
WITHOUT_PLAN = ("infeasible", "unknown")

_count = whole(0, 2**63 - 1)


@dataclass(frozen=True, kw_only=True)
class Placement:
    """Where the part with this id lies: its corner nearest to the stock's untrimmed corner. Bars have no `y`."""

    part: str
    x: Decimal
    y: Decimal | None = None
    rotated: bool = False


@dataclass(frozen=True, kw_only=True)
class Cut:
    """One pass of the blade, which removes `position` to `position + kerf`.

    A `cross` cut lies at an x and a `rip` cut at a y; on a sheet it runs from `start` to `end` on the other axis.
    The blank is piece 0. A pattern's cut number n, counted from 1, turns `piece` into the pieces 2n - 1 (nearer
    the origin) and 2n. Stage 0 is the trim.
    """

    stage: int
    direction: Direction
    position: Decimal
    piece: int
    start: Decimal | None = None
    end: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Leftover:
    """Material that is neither part, kerf, trim nor defect. Bars have no `y` and no `width`."""

    x: Decimal
    length: Decimal
    y: Decimal | None = None
    width: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """One setup, cut `count` times from the stock with this id. Leftovers come largest first; a router has no cuts."""

    stock: str
    count: int
    placements: tuple[Placement, ...]
    cuts: tuple[Cut, ...] = ()
    leftovers: tuple[Leftover, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Shortage:
    """`quantity` pieces of the part with this id are not cut. `reason` is for people; its words may change."""

    part: str
    quantity: int
    reason: str


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A plan with its figures, or the `reason` why there is none. docs/solver.md describes each field.

    `cost` is None only without a plan, `value` unless the objective is max_value, and `bound` where none is proven.
    `cut_count` and `cut_length` count each cut once for each book; only sheets have a `cut_length`.
    """

    status: Status
    algorithm: str = "auto"
    seconds: float = 0.0
    cost: Decimal | None = None
    value: Decimal | None = None
    bound: Decimal | None = None
    cut_count: int | None = None
    cut_length: Decimal | None = None
    reason: str | None = None
    patterns: tuple[Pattern, ...] = ()
    shortages: tuple[Shortage, ...] = ()
    front: tuple[Solution, ...] = ()

    @property
    def complete(self) -> bool:
        """Whether there is a plan and it cuts every ordered part."""
        return self.status in COMPLETE

    @property
    def stock_used(self) -> Counter[str]:
        """Pieces by stock id."""
        used: Counter[str] = Counter()
        for pattern in self.patterns:
            used[pattern.stock] += pattern.count
        return used

    @property
    def parts_cut(self) -> Counter[str]:
        """Pieces by part id."""
        cut: Counter[str] = Counter()
        for pattern in self.patterns:
            for placement in pattern.placements:
                cut[placement.part] += pattern.count
        return cut

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with Decimals."""
        data = _stated(self)
        data["seconds"] = Decimal(f"{self.seconds:.4f}")
        data["patterns"] = [_pattern_to_dict(pattern) for pattern in self.patterns]
        data["shortages"] = [_stated(shortage) for shortage in self.shortages]
        if data.pop("front"):
            data["front"] = [solution.to_dict() for solution in self.front]
        return data

    def to_json(self) -> str:
        """One line of JSON, with every number exact."""
        return jsontext.dumps(self.to_dict())

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Solution:
        """Read the JSON form. A number may be text, and fields added by later versions are passed over.

        Raises ValueError if the data has another shape. Whether the plan is valid is for `verify` to say.
        """
        try:
            return _solution_from_dict(data)
        except KeyError as error:
            raise ValueError(f"not a solution: it lacks {error}") from None
        except (AttributeError, TypeError):
            raise ValueError("not a solution: a list or an object is missing or misplaced") from None
        except ValueError as error:
            raise ValueError(f"not a solution: a field {error}") from None

    @classmethod
    def from_json(cls, text: str | bytes) -> Solution:
        """As `from_dict`, from JSON text. No size passes through a float."""
        return cls.from_dict(jsontext.loads(text))


def _stated(record: object) -> dict[str, Any]:
    return {name: value for name, value in vars(record).items() if value is not None}


def _optional(data: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: number(data[name]) for name in names if data.get(name) is not None}


def _pattern_to_dict(pattern: Pattern) -> dict[str, Any]:
    return {
        "stock": pattern.stock,
        "count": pattern.count,
        "placements": [{"part": p.part, "x": p.x} if p.y is None else _stated(p) for p in pattern.placements],
        "cuts": [_stated(cut) for cut in pattern.cuts],
        "leftovers": [_stated(leftover) for leftover in pattern.leftovers],
    }


def _solution_from_dict(data: Mapping[str, Any]) -> Solution:
    return Solution(
        status=data["status"],
        algorithm=data.get("algorithm", "auto"),
        seconds=float(number(data.get("seconds", ZERO))),
        reason=data.get("reason"),
        patterns=tuple(map(_pattern_from_dict, data.get("patterns") or ())),
        shortages=tuple(
            Shortage(part=text(short["part"]), quantity=_count(short["quantity"]), reason=short["reason"])
            for short in data.get("shortages") or ()
        ),
        front=tuple(map(_solution_from_dict, data.get("front") or ())),
        cut_count=None if data.get("cut_count") is None else _count(data["cut_count"]),
        **_optional(data, "cost", "value", "bound", "cut_length"),
    )


def _pattern_from_dict(data: Mapping[str, Any]) -> Pattern:
    return Pattern(
        stock=text(data["stock"]),
        count=_count(data["count"]),
        placements=tuple(
            Placement(part=text(at["part"]), x=number(at["x"]), rotated=bool(at.get("rotated")), **_optional(at, "y"))
            for at in data["placements"]
        ),
        cuts=tuple(
            Cut(
                stage=_count(cut["stage"]),
                direction=cut["direction"],
                position=number(cut["position"]),
                piece=_count(cut["piece"]),
                **_optional(cut, "start", "end"),
            )
            for cut in data.get("cuts") or ()
        ),
        leftovers=tuple(
            Leftover(x=number(piece["x"]), length=number(piece["length"]), **_optional(piece, "y", "width"))
            for piece in data.get("leftovers") or ()
        ),
    )
