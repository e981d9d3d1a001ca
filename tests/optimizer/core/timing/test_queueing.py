"""Choosing layouts by their usefulness, among many."""

import random
from collections import Counter

from optimizer.core.timing.queueing import _most_useful_first


def test_the_first_most_useful_layout_comes_next_while_usefulness_falls():
    chance = random.Random(1)
    useful = {layout: chance.randint(0, 20) for layout in chance.sample(range(60), 60)}
    left = {layout: chance.randint(0, 3) for layout in useful}
    for layout in _most_useful_first(list(useful), useful.get, left):
        assert layout == max((one for one in useful if left[one]), key=useful.get)
        left[layout] -= 1
        useful[chance.choice(list(useful))] -= chance.randint(0, 5)
    assert not any(left.values())


def test_thousands_of_equal_layouts_are_each_judged_twice():
    judged, left = Counter(), dict.fromkeys(range(2000), 1)
    for layout in _most_useful_first(list(left), lambda one: judged.update([one]) or 1.0, left):
        left[layout] = 0
    assert set(judged.values()) == {2}
