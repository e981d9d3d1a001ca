"""Works the sample shop in an empty installation, and writes a release's files."""

import io

from django.contrib.auth.models import Group, User
from django.core.management import call_command

from api.models import Token, digest_of
from optimizer import core
from tests.compatibility import sample_shop, stored, surface
from tests.compatibility.script import Script
from tests.compatibility.sessions import example_token, playing
from webhooks.models import Webhook


def write(release):
    surface.record(release)
    problems = [core.Problem.from_dict(problem) for problem in sample_shop.PROBLEMS]
    release.write("problems.jsonl", (problem.to_dict() for problem in problems))
    release.write("solutions.jsonl", (core.solve(problem, front=True).to_dict() for problem in problems))
    with playing() as player:
        release.write("history.jsonl", _played(sample_shop.history, Script(player)))
        _use_example_secrets(player)
        stored.record(release)
        call_command("backup", release.folder / "backup.zip", stdout=io.StringIO())
        (release.folder / "backup.zip").chmod(0o644)
        release.write("questions.jsonl", _played(sample_shop.questions, Script(player, stored=True)))
        release.write("next-day.jsonl", _played(sample_shop.next_day, Script(player)))


def _played(scene, script):
    scene(script)
    return script.steps


def _use_example_secrets(player):
    for name in player.tokens:
        Token.objects.filter(name=name).update(digest=digest_of(example_token(name)))
    player.tokens.clear()
    Webhook.objects.update(secret=stored.WEBHOOK_SECRET)
    User.objects.create_user(stored.USER, password=stored.PASSWORD, is_staff=True).groups.add(
        Group.objects.get(name="Planner")
    )
