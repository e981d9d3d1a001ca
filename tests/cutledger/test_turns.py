import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from cutledger.turns import AT_ONCE, END_TURN, InTurns


def test_short_requests_run_only_a_few_at_once():
    running, most, pair = set(), [], threading.Barrier(AT_ONCE)

    def application(environ, start_response):
        running.add(environ["n"])
        pair.wait(30)
        most.append(len(running))
        running.remove(environ["n"])
        return environ["n"]

    in_turns = InTurns(application, turn_seconds=600)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda n: in_turns({"n": n}, None), range(40))) == list(range(40))
    assert max(most) == AT_ONCE


def test_long_requests_hold_up_no_others():
    everyone = threading.Barrier(8)
    in_turns = InTurns(lambda environ, start_response: everyone.wait(30))
    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(in_turns, [{}] * 8, [None] * 8)) == list(range(8))


def test_a_request_that_fails_gives_up_its_turn():
    in_turns = InTurns(lambda environ, start_response: 1 / 0, turn_seconds=3600)
    for _ in range(2 * AT_ONCE):
        with pytest.raises(ZeroDivisionError):
            in_turns({}, None)


def test_a_request_that_only_waits_can_end_its_turn():
    everyone = threading.Barrier(8)

    def application(environ, start_response):
        environ[END_TURN]()
        return everyone.wait(30)

    in_turns = InTurns(application, turn_seconds=600)
    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(lambda _: in_turns({}, None), range(8))) == list(range(8))
