"""What users stored with a release opens, whole."""

from django.core.management import call_command
from standardwebhooks import Webhook as Verifier

from cutledger import upgrading
from eventlog import exactjson, replay
from optimizer.core import Problem, Solution, verify
from tests.compatibility import stored
from tests.compatibility.releases import every_release, require_none
from tests.compatibility.sessions import differences, playing
from tests.support.rest import receiver
from webhooks import delivery
from webhooks.models import Webhook


@every_release
def test_its_database_is_upgraded_in_place(db, release):
    stored.load(release)
    upgrading.migrate()
    require_none(
        [*stored.table_differences(release), *replay.verify()],
        release,
        "A migration must keep every value, and fill a new column or table as a replay of the log would.",
    )


@every_release
def test_its_log_replays_to_its_tables(db, release):
    stored.load(release)
    upgrading.migrate()
    assert replay.rebuild() == len(release.read("log.jsonl"))
    require_none(
        stored.table_differences(release),
        release,
        "Stored events must keep their effect. Give new behaviour a new field, event type or schema version.",
    )


@every_release
def test_its_backup_restores_and_the_shop_goes_on(live_shop, release, client, settings):
    call_command("restore", release.folder / "backup.zip")
    with playing() as player:
        breaks = list(player.differences(release.read("questions.jsonl")))
        require_none(breaks, release, "The restored shop must give the answers in questions.jsonl.")
        breaks = list(player.differences(release.read("next-day.jsonl")))
        require_none(breaks, release, "Stored jobs, plans, runs and replies must stay usable, as in next-day.jsonl.")

    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    assert client.login(username=stored.USER, password=stored.PASSWORD)
    assert client.get("/admin/planning/plan/add/").status_code == 200

    settings.WEBHOOK_HOSTS = ["127.0.0.1"]
    with receiver() as erp:
        Webhook.objects.update(url=erp.url)
        delivery.deliver("erp")
    headers, body = erp.got[0]
    first = next(event for event in release.read("log.jsonl") if event["type"].startswith("stock."))
    assert Verifier(stored.WEBHOOK_SECRET).verify(body, headers)["position"] == first["position"]


@every_release
def test_its_problem_and_solution_files_are_read(release):
    for pair in zip(release.read("problems.jsonl"), release.read("solutions.jsonl"), strict=True):
        problem, solution = Problem.from_dict(pair[0]), Solution.from_dict(pair[1])
        written = exactjson.plain([problem.to_dict(), solution.to_dict()])
        breaks = [*verify(problem, solution), *differences(list(pair), written, "problem and solution")]
        require_none(breaks, release, "Saved problems and plans must be read as they were written.")
