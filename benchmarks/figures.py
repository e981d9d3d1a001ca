"""What is measured of each plan, as a table and as a chart."""

from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from reportlab.graphics import renderSVG
from reportlab.graphics.charts.barcharts import VerticalBarChart
from reportlab.graphics.charts.legends import Legend
from reportlab.graphics.shapes import Drawing, Rect, String
from reportlab.lib import colors


class SolverFigures(NamedTuple):
    objective: float
    patterns: int
    seconds: float


class Trial(NamedTuple):
    """One problem. A solver that gave no whole plan has None."""

    bound: float | None
    ours: SolverFigures | None
    first_plan_seconds: float | None
    peak_mb: int
    peer: SolverFigures | None


def _mean(trials: list[Trial], figure: Callable[[Trial], float | None]) -> float | None:
    values = [value for trial in trials if (value := figure(trial)) is not None]
    return fmean(values) if values else None


def _gap(bound: float | None, figures: SolverFigures | None) -> float | None:
    return 100 * abs(figures.objective / bound - 1) if figures and bound else None


COLUMNS: dict[str, tuple[Callable[[Trial], float | None], str]] = {
    "Cost or value": (lambda trial: trial.ours.objective if trial.ours else None, ",.2f"),
    "From bound, %": (lambda trial: _gap(trial.bound, trial.ours), ".2f"),
    "Patterns": (lambda trial: trial.ours.patterns if trial.ours else None, ".1f"),
    "Seconds": (lambda trial: trial.ours.seconds if trial.ours else None, ".3f"),
    "First plan, s": (lambda trial: trial.first_plan_seconds, ".3f"),
    "Peak MB": (lambda trial: trial.peak_mb, ".0f"),
}
PEER_COLUMNS: dict[str, tuple[Callable[[Trial], float | None], str]] = {
    "PackingSolver: plans, %": (lambda trial: 100 * bool(trial.peer), ".0f"),
    "Its cost ÷ ours": (lambda t: t.peer.objective / t.ours.objective if t.peer and t.ours else None, ".4f"),
    "Its patterns": (lambda trial: trial.peer.patterns if trial.peer else None, ".1f"),
    "Its seconds": (lambda trial: trial.peer.seconds if trial.peer else None, ".3f"),
}


def table(groups: dict[str, list[Trial]], with_peer: bool) -> str:
    """Markdown, with each group's means."""
    columns = COLUMNS | PEER_COLUMNS if with_peer else COLUMNS
    rows = [["Group", "Plans", *columns], ["---"] * (2 + len(columns))]
    everything = [trial for trials in groups.values() for trial in trials]
    for group, trials in (*groups.items(), ("all", everything)):
        means = [(_mean(trials, figure), style) for figure, style in columns.values()]
        plans = f"{sum(bool(trial.ours) for trial in trials)} of {len(trials)}"
        rows.append([group, plans, *("" if mean is None else format(mean, style) for mean, style in means)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def chart(groups: dict[str, list[Trial]], with_peer: bool, title: str, path: Path) -> None:
    """An SVG of each group's mean distance from the bound."""
    series = {"Cutledger": [_mean(trials, lambda t: _gap(t.bound, t.ours)) for trials in groups.values()]}
    if with_peer:
        series["PackingSolver"] = [_mean(trials, lambda t: _gap(t.bound, t.peer)) for trials in groups.values()]
    inks = [colors.HexColor("#14507a"), colors.HexColor("#f0b060")]
    bars = VerticalBarChart()
    bars.x, bars.y, bars.width, bars.height = 50, 30, 650, 220
    bars.data, bars.categoryAxis.categoryNames = list(series.values()), list(groups)
    bars.valueAxis.valueMin, bars.valueAxis.labelTextFormat = 0, "%g%%"
    bars.valueAxis.visibleGrid, bars.valueAxis.gridStrokeColor = True, colors.lightgrey
    bars.bars.strokeColor = None
    bars.bars[0].fillColor, bars.bars[1].fillColor = inks
    legend = Legend()
    legend.x, legend.y, legend.alignment = 600, 292, "right"
    legend.colorNamePairs = list(zip(inks, series, strict=False))
    legend.fontName = bars.valueAxis.labels.fontName = bars.categoryAxis.labels.fontName = "Helvetica"
    paper = Rect(0, 0, 720, 300, fillColor=colors.white, strokeColor=None)
    heading = String(50, 272, title, fontName="Helvetica", fontSize=13)
    renderSVG.drawToFile(Drawing(720, 300, paper, bars, legend, heading), str(path))
