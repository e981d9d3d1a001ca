import pytest

from optimizer.core.published.order import LayoutRun, PaperOrder
from optimizer.core.published.surplus import without_surplus


@pytest.mark.parametrize(
    ("second_part", "expected"),
    [
        ((2, 10), [(10, [0, 1])]),  # a copy comes off the whole run
        ((2, 17), [(7, [0, 1, 1]), (3, [0, 1])]),  # the run is split
        ((2, 9, {"max_quantity": 17}), [(10, [0, 1])]),  # the tolerance saves the split
        ((2, 17, {"max_quantity": 20}), [(10, [0, 1, 1])]),
    ],
)
def test_surplus_comes_out_with_as_few_new_setups_as_it_can(make, second_part, expected):
    order = PaperOrder("anlcp", make([(10,)], [(5, 10), second_part]))
    runs = without_surplus(order, [LayoutRun(0, 10, order.end_to_end([0, 1, 1]))])
    assert [(run.count, [spot.part for spot in run.spots]) for run in runs] == expected
