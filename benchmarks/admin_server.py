"""A real web process on the throwaway installation, with a planner signed in."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from benchmarks.rig.site import free_port, wait_for
from cutledger import processes, serving


class Server(NamedTuple):
    url: str
    session: str


@contextmanager
def admin_server() -> Iterator[Server]:
    """Use it inside `throwaway_installation`. `session` is the value of the cookie `sessionid`."""
    from django.contrib.auth.models import Group, User
    from django.test import Client

    planner = User.objects.create_user("planner", is_staff=True)
    planner.groups.add(Group.objects.get(name="Planner"))
    client = Client()
    client.force_login(planner)
    port = free_port()
    with processes.Supervisor([["web", "--port", str(port)]]):
        wait_for("the web server", lambda: serving.answers(port))
        yield Server(f"http://{serving.HOST}:{port}", client.cookies["sessionid"].value)
