"""A quick job's layouts so far, with their price and what its user should know before cutting."""

from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property
from typing import NamedTuple

from cutlists.scale import question_of_scale
from optimizer.core import Problem, Solution
from optimizer.core.balance import plan_balance
from optimizer.core.costs import cut_count
from optimizer.core.units import from_mm, to_mm
from planning.demand.banding import band_used
from planning.models import QuickJob
from planning.quick.content import ZERO, Content, is_outsize
from planning.quick.problems import cut_parts, stock_id
from printouts import Captions
from printouts.wording import IMPERIAL, counted, dimensions_with_unit, part_name, stock_noun, unit_name

CENT = Decimal("0.01")
WIDEST_KERF_MM = 25
MATERIAL, BAND, CUTS, SETUPS = "Material", "Edge band", "Cuts", "Setups"


class Layout(NamedTuple):
    """One material's plan, in the order in which the printouts take it."""

    problem: Problem
    solution: Solution
    captions: Captions

    @property
    def pieces(self) -> str:
        return counted(self.solution.stock_used.total(), stock_noun(self.problem))

    @property
    def yield_share(self) -> float:
        return plan_balance(self.problem, self.solution).yield_share


class PriceLine(NamedTuple):
    """`each` is None where no price was given."""

    kind: str
    what: str
    amount: Decimal
    unit: str
    each: Decimal | None

    @property
    def total(self) -> Decimal:
        """To the cent, so that the printed lines add up to the printed price."""
        return (self.amount * (self.each or ZERO)).quantize(CENT, ROUND_HALF_UP)


class Estimate:
    def __init__(self, job: QuickJob) -> None:
        self.job, self.content = job, Content(job.content)
        self._parts = cut_parts(self.content)
        self.layouts = [self._layout(name) for name in self.content.material_names if name in job.solutions]
        self.waiting = [name for name in self.content.material_names if name not in job.solutions]

    def _layout(self, material: str) -> Layout:
        solution = Solution.from_dict(self.job.solutions[material])
        captions = Captions(
            title=self.job.name,
            # No plan's reference begins with a letter, so a scanner takes these labels for none of the ledger's.
            reference=f"Q{self.job.id}",
            material=material,
            part_details={part.line: part.details for part in self._parts[material]},
            band_metres=self._band_metres(material, solution),
        )
        return Layout(Problem.from_dict(self.job.problems[material]), solution, captions)

    def _band_metres(self, material: str, solution: Solution) -> dict[str, Decimal]:
        metres: dict[str, Decimal] = {}
        cut, bands = solution.parts_cut, self.content.masters().bands
        for part in self._parts[material]:
            for code, millimetres in band_used(part.details, self.content.unit, bands):
                metres[code] = metres.get(code, ZERO) + from_mm(millimetres * cut[part.line], "m")
        return metres

    @cached_property
    def lines(self) -> list[PriceLine]:
        values, lines = self.content.values, []
        metres: Counter[str] = Counter()
        for problem, solution, captions in self.layouts:
            metres.update(captions.band_metres)
            for item in self.content.stock_of(captions.material or ""):
                if pieces := solution.stock_used[stock_id(item)]:
                    stock = problem.stock_by_id[stock_id(item)]
                    what = f"{captions.material}, {dimensions_with_unit(stock.length, stock.width, problem.unit)}"
                    noun = stock_noun(problem) + ("" if pieces == 1 else "s")
                    lines.append(PriceLine(MATERIAL, what, Decimal(pieces), noun, item.get("cost")))
        for code, band in self.content.bands().items():
            if length := Decimal(metres[code]).quantize(CENT, ROUND_HALF_UP):
                feet = (
                    f", {from_mm(to_mm(Decimal(metres[code]), 'm'), 'ft'):,.1f} ft"
                    if self.content.unit in IMPERIAL
                    else ""
                )
                lines.append(PriceLine(BAND, f"Band {code}{feet}", length, "m", band.cost or None))
        cuts = sum(cut_count(layout.problem, layout.solution.patterns) for layout in self.layouts)
        setups = sum(len(layout.solution.patterns) for layout in self.layouts)
        lines.append(PriceLine(CUTS, "Cuts", Decimal(cuts), "", values["cut_cost"] or None))
        lines.append(
            PriceLine(SETUPS, "Setups, one for each layout", Decimal(setups), "", values["setup_cost"] or None)
        )
        return lines

    @property
    def totals(self) -> dict[str, Decimal]:
        kinds = (MATERIAL, BAND, CUTS, SETUPS)
        return {kind: sum((line.total for line in self.lines if line.kind == kind), ZERO) for kind in kinds}

    @property
    def price(self) -> Decimal:
        return sum(self.totals.values(), ZERO)

    @property
    def is_complete(self) -> bool:
        return not self.waiting and all(layout.solution.complete for layout in self.layouts)

    @property
    def is_printable(self) -> bool:
        return any(layout.solution.patterns for layout in self.layouts)

    def not_cut(self) -> list[str]:
        """A sentence for each part that the layouts, and so the price, leave out."""
        sentences = []
        for problem, solution, captions in self.layouts:
            for short in solution.shortages:
                part = problem.part_by_id[short.part]
                name = part_name(part.name or "", part.length, part.width, problem.unit)
                sentences.append(f"Row {part.id}, {short.quantity:,} of {name} in {captions.material}: {short.reason}.")
            if not solution.patterns and not solution.shortages:
                sentences.append(f"{captions.material}: {solution.reason or 'the search found no layout in its time'}.")
        if not self.job.search:
            sentences += [f"{name}: the search ended before it had a layout." for name in self.waiting]
        return sentences

    def cautions(self) -> list[str]:
        cautions = []
        if self.content.unit == "mm" and self._seems_not_in_mm():
            cautions.append("These sizes are very small for mm. If they are inches or cm, change the unit.")
        if self.content.unit != "mm" and self._seems_in_mm():
            unit = unit_name(self.content.unit)
            cautions.append(f"The stock or the kerf is very large for {unit}. A change of unit converts no size.")
        if flat := [code for code, band in self.content.bands().items() if not band.thickness]:
            cautions.append(f"No thickness is given for {', '.join(flat)}, so nothing is taken off the sizes for it.")
        if unpriced := [line.what for line in self.lines if line.kind in (MATERIAL, BAND) and line.each is None]:
            cautions.append(f"The price leaves out what has none: {'; '.join(unpriced)}.")
        return cautions

    def _seems_in_mm(self) -> bool:
        """Rows and a kerf that the user has touched stay as they are when the unit changes."""
        values, unit = self.content.values, self.content.unit
        stock = (item for name in self.content.material_names for item in self.content.stock_of(name))
        is_huge = any(is_outsize(item["length"], item.get("width"), unit) for item in stock)
        return is_huge or to_mm(Decimal(values["kerf"]), unit) > WIDEST_KERF_MM

    def _seems_not_in_mm(self) -> bool:
        """A file is asked about this as it is read, but typed sizes are not."""
        parts = self.content.values["parts"]
        sizes = {Decimal(part[side]) for part in parts for side in ("length", "width") if side in part}
        texts = [part.get(name, "") for part in parts for name in ("name", "material")]
        return question_of_scale(sizes, texts, sheets=any("width" in part for part in parts)) is not None
