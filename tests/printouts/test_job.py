"""Several plans in one PDF."""

from dataclasses import replace

from printouts.job import job_pdf
from tests.printouts.test_pdf import pages


def test_the_cover_says_on_which_pages_each_cut_sheet_and_its_labels_lie(sheets, bars, captions):
    plans = [(*sheets, captions), (*bars, replace(captions, title="Legs", material="ash", allocations=[]))]
    prices = ("Price", [("What", "Cost"), ("<b>Oak</b>", "180.00")], "<>")
    cover, *rest = pages(job_pdf(plans, title="Job <i>", facts=[("Due", "Friday")], tables=[prices], labels=True))
    assert cover.startswith("Job <i> Due Friday Price What Cost <b>Oak</b> 180.00")
    assert "Oak & ash 2–4 Cut sheet: Legs · ash 5 Labels: Küche <i> · Oak & ash 6 Labels: Legs · ash 7" in cover
    assert len(rest) == 6 and "Pick list" in rest[0] and "rod" in rest[3] and "leg" in rest[5]


def test_a_long_cover_moves_the_page_numbers(bars, captions):
    rows = [("Part", "Pieces"), *((f"part {number}", "1") for number in range(80))]
    found = pages(job_pdf([(*bars, replace(captions, allocations=[]))], title="Job", tables=[("Parts", rows, "<>")]))
    assert len(found) == 3 and found[1].endswith("Oak & ash 3")
