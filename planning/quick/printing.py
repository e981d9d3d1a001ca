"""A quick job's one PDF: the price, each material's cut sheet, and if wanted the labels."""

from decimal import Decimal

from django.utils import dateformat, timezone

from eventlog.errors import Fault, Invalid
from optimizer.core.exact import decimal_places
from planning.floor.apart import apart
from planning.models import QuickJob
from planning.quick.estimate import Estimate, PriceLine
from printouts import PrintoutError
from printouts.wording import amount, counted

PRICE_HEADER = ("What", "Amount", "Each", "Price")


def price_rows(estimate: Estimate) -> list[tuple[str, str, str, str]]:
    """The same on the page and on paper."""
    return [(line.what, f"{amount(line.amount)} {line.unit}".strip(), *_prices(line)) for line in estimate.lines]


def _prices(line: PriceLine) -> tuple[str, str]:
    if line.each is None:
        return "–", "–"
    each = Decimal(line.each)
    return f"{each:,.{max(2, decimal_places(each))}f}", f"{line.total:,.2f}"


@apart
def quick_job_pdf(job: QuickJob, paper: str, labels: bool = False) -> bytes:
    """Raises Invalid."""
    from printouts.job import CoverTable, job_pdf  # the PDF libraries are slow to load

    estimate = Estimate(job)
    if not estimate.is_printable:
        raise Invalid([Fault((), "this job has no layouts yet" if job.search else "no part of this job can be cut")])
    layouts = [layout for layout in estimate.layouts if layout.solution.patterns]
    parts = sum(layout.solution.parts_cut.total() for layout in layouts)
    shares = " + ".join(f"{kind.lower()} {total:,.2f}" for kind, total in estimate.totals.items())
    facts = [
        ("Date", dateformat.format(timezone.localtime(job.updated_at), "j M Y, H:i")),
        ("Gives", f"{counted(parts, 'part')} in {counted(len(layouts), 'material')}"),
        ("Price", f"{estimate.price:,.2f} = {shares}"),
        *(("Note", caution) for caution in estimate.cautions()),
    ]
    if job.search:
        facts.append(("Note", "The search had not ended, so the job's layouts and price may have changed since."))
    tables: list[CoverTable] = [
        ("Not cut, and not in the price", [("Part and cause",), *((one,) for one in estimate.not_cut())], "<"),
        ("Price", [PRICE_HEADER, *price_rows(estimate), ("Total", "", "", f"{estimate.price:,.2f}")], "<>>>"),
    ]
    try:
        return job_pdf(layouts, title=job.name, facts=facts, tables=tables, paper=paper, labels=labels)
    except PrintoutError as error:
        raise Invalid([Fault((), str(error))]) from None
