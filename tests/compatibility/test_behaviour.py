"""The requests and commands of a release still get its answers."""

from tests.compatibility.releases import every_release, require_none
from tests.compatibility.sessions import playing


@every_release
def test_the_recorded_history_gets_the_same_answers(live_shop, release):
    with playing() as player:
        require_none(
            list(player.differences(release.read("history.jsonl"))),
            release,
            "Start with the first, since later steps build on it. Make new behaviour something that callers ask for.",
        )
