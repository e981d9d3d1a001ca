"""The labels that release 1.0.0 printed are still on parts and remnants, and must still scan."""

from cutledger import upgrading
from eventlog import replay
from planning.floor.printing import printed_plan, printout
from planning.floor.scans import scan
from planning.models import Plan
from tests.compatibility import stored
from tests.compatibility.releases import FOLDER, Release
from tests.support.labels import barcodes


def first_codes(plan, offer):
    """By that release's rule: plan, pattern, and the part's letter or the remnant's number among those kept."""
    printed = printed_plan(plan, offer)
    letters = dict(zip((part.id for part in printed.problem.parts), "ABCDEFGHJKLMNPQRSTUVWXYZ", strict=False))
    for index, pattern in enumerate(printed.solution.patterns):
        remnants = [f"R{number}" for number in range(1, sum(map(printed.keeps, pattern.leftovers)) + 1)]
        for thing in {*(letters[one.part] for one in pattern.placements), *remnants}:
            yield index, f"{plan.id}-{index + 1}-{thing}"


def test_its_codes_scan_after_an_upgrade_and_after_a_rebuild(db):
    stored.load(Release(FOLDER / "1.0.0"))
    upgrading.migrate()
    answers = {}
    for plan in Plan.objects.exclude(alternative=None):
        setups = dict(plan.setups.values_list("pattern", "pk"))
        for index, code in first_codes(plan, plan.offer):
            answers[code] = found = scan(code)
            assert (found.plan, found.setup) == (plan.id, setups.get(index)), code
        for offer in plan.alternatives.all():
            assert {scan(code).plan for _, code in first_codes(plan, offer)} == {plan.id}
        if setups:
            answers |= {code: scan(code) for code in barcodes(printout(plan, "labels.pdf").content)}
    assert any(found.sku for code, found in answers.items() if "-R" in code)
    assert any(found.order for found in answers.values())
    replay.rebuild()
    assert {code: scan(code) for code in answers} == answers
