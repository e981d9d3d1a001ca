"""Patterns as SVG. One has no ids, styles or scripts and takes the page's text colour, so many can be inlined."""

from collections.abc import Iterable, Iterator
from html import escape

from optimizer.core import Problem, Solution

from .captions import Captions
from .colours import colour_of
from .drawing import BADGE_SIZE, MARGIN, WIDTH, draw
from .plan import DRAFT, PrintedPlan
from .shapes import BAND_THICKNESS, Box, Drawing, Line, Text, crossed_out
from .typeface import BASELINE, BOLD, FAMILY, shortened

PIXELS_PER_POINT = 1.75
HEADING_SIZE, HEADING_HEIGHT = 10, 22


def inline_svgs(
    problem: Problem, solution: Solution, captions: Captions | None = None, *, patterns: Iterable[int] | None = None
) -> list[str]:
    """An <svg> element for each pattern, or for those with the given indexes. Users' text in it is escaped."""
    plan = PrintedPlan(problem, solution, captions)
    elements = []
    for index in range(len(solution.patterns)) if patterns is None else patterns:
        drawing = draw(plan, solution.patterns[index])
        elements.append(_svg(drawing.height, plan.heading(index), "".join(_shapes(drawing, _colours(plan, index)))))
    return elements


def patterns_svg(problem: Problem, solution: Solution, captions: Captions | None = None) -> str:
    """A file of its own: every pattern under its heading, black on white."""
    plan = PrintedPlan(problem, solution, captions)
    title = f"{DRAFT} · {plan.title}" if plan.captions.draft else plan.title
    body, top = [_heading(title, 0)], float(HEADING_HEIGHT)
    for index, pattern in enumerate(solution.patterns):
        drawing = draw(plan, pattern)
        body.append(_heading(plan.heading(index), top))
        body += [
            f'<g transform="translate(0 {top + HEADING_HEIGHT:.1f})">',
            *_shapes(drawing, _colours(plan, index)),
            "</g>\n",
        ]
        top += HEADING_HEIGHT + drawing.height
    paper = f'<rect width="{WIDTH:g}" height="{top:.1f}" fill="#fff"/>'
    return _svg(top, title, f'{paper}<g color="#000" fill="#000">{"".join(body)}</g>') + "\n"


def _svg(height: float, label: str, body: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH:g} {height:.1f}" role="img" '
        f'width="{WIDTH * PIXELS_PER_POINT:.0f}" height="{height * PIXELS_PER_POINT:.0f}" aria-label="{escape(label)}" '
        f'font-family="{FAMILY}, Arial, sans-serif" text-anchor="middle" text-rendering="geometricPrecision" '
        f'fill="currentColor">{body}</svg>'
    )


def _heading(text: str, top: float) -> str:
    shown = escape(shortened(text, WIDTH - 2 * MARGIN, HEADING_SIZE, BOLD))
    style = f'font-size="{HEADING_SIZE}" font-weight="bold" text-anchor="start"'
    return f'<text x="{MARGIN:g}" y="{top + HEADING_HEIGHT - 4:.1f}" {style}>{shown}</text>'


def _colours(plan: PrintedPlan, index: int) -> list[str]:
    return [colour_of(plan.parts[placement.part].mark) for placement in plan.solution.patterns[index].placements]


def _shapes(drawing: Drawing, colours: list[str]) -> Iterator[str]:
    yield '<g stroke="currentColor" stroke-width=".5"><g fill-opacity=".07" stroke-width=".9">'
    yield _rect(drawing.stock)
    yield '</g><g fill-opacity=".28">'
    yield from map(_rect, drawing.parts, colours)
    yield '</g><g fill="#2fa85a" fill-opacity=".22" stroke-dasharray="3 2">'
    yield from map(_rect, drawing.remnants)
    yield '</g><g fill="#d93a2b" fill-opacity=".6">'
    yield from map(_rect, drawing.defects)
    yield '</g></g><g pointer-events="none" stroke="currentColor" stroke-width=".5">'
    yield _path("cuts", drawing.cuts)
    yield _path("grain", drawing.grain)
    yield _path("mitres", drawing.mitres)
    yield _path("defects", [line for defect in drawing.defects for line in crossed_out(defect)])
    yield _path("bands", drawing.bands, f' stroke="#e07b00" stroke-width="{BAND_THICKNESS:g}"')
    yield '</g><g pointer-events="none">'
    yield from map(_text, (*drawing.rulers, *drawing.texts))
    # Black on white whatever the page's colours, so that a number hides the line behind it.
    yield '</g><g fill="#fff" stroke="#000" stroke-width=".5">'
    for x, y, width, height, _ in drawing.badges:
        yield f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:g}" rx="{height / 2:g}"/>'
    yield f'</g><g fill="#000" font-size="{BADGE_SIZE:g}">'
    for x, y, width, height, number in drawing.badges:
        yield f'<text x="{x + width / 2:.1f}" y="{y + height / 2 + BASELINE * BADGE_SIZE:.1f}">{number}</text>'
    yield "</g>"


def _path(what: str, lines: list[Line], style: str = "") -> str:
    strokes = "".join([f"M{x:.1f} {y:.1f}L{to_x:.1f} {to_y:.1f}" for x, y, to_x, to_y in lines])
    return f'<path data-shows="{what}" d="{strokes}"{style}/>' if lines else ""


def _rect(box: Box, colour: str = "") -> str:
    fill = f' fill="{colour}"' if colour else ""
    title = f"<title>{escape(box.title)}</title>" if box.title else ""
    place = f'x="{box.x:.2f}" y="{box.y:.2f}" width="{box.width:.2f}" height="{box.height:.2f}"'
    return f"<rect {place}{fill}>{title}</rect>"


def _text(text: Text) -> str:
    x, y, size, words, turned = text
    turn = f' transform="rotate(-90 {x:.1f} {y:.1f})"' if turned else ""
    return f'<text x="{x:.1f}" y="{y + BASELINE * size:.1f}" font-size="{size:g}"{turn}>{escape(words)}</text>'
