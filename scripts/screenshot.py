"""Makes the pictures of the first-hour tutorial, and the README's of the plan page: `python -m scripts.screenshot`."""

import io
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from benchmarks.admin_server import Server, admin_server
from benchmarks.installation import throwaway_installation
from cutledger.processes import Supervisor
from scripts.browser import chromium
from scripts.first_hour import first_hour

DOCS = Path(__file__).parents[1] / "docs"
WIDTH, HEIGHT, MARGIN = 1440, 1700, 14
COLOURS = 128
SOLVED_MS = 180_000  # the worker may first have to compile


def kitchen_plan() -> str:
    """Plans the demo kitchen's carcass board, and gives the address of the plan's page."""
    from backoffice.links import url
    from cutledger.demo.shop import load_shop
    from eventlog.log import Origin
    from optimizer import queue, running
    from planning.commands import request_plans

    origin = Origin("user:planner")
    load_shop(origin, "kitchen")
    with closing(queue):
        (plan,) = request_plans(origin, {"materials": ["white-18"], "time_limit": 3})
        running.run_waiting()
    return url("plan", plan.id)


@contextmanager
def planners_page(server: Server) -> Iterator[Page]:
    with chromium() as browser:
        page = browser.new_page(base_url=server.url, viewport={"width": WIDTH, "height": HEIGHT}, locale="en-GB")
        page.context.add_cookies([{"name": "sessionid", "value": server.session, "url": server.url}])
        page.set_default_timeout(SOLVED_MS)
        yield page


def save(picture: bytes, path: Path) -> None:
    """With few colours, which keeps the repository small."""
    path.parent.mkdir(exist_ok=True)
    Image.open(io.BytesIO(picture)).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(
        path, optimize=True
    )
    print(f"Wrote {path}")


def shoot(page: Page, name: str, first: str, last: str) -> None:
    start, end = (
        page.locator(selector).first.evaluate("one => one.getBoundingClientRect().toJSON()")
        for selector in (first, last)
    )
    left, top = start["left"] - MARGIN, start["top"] - MARGIN
    width, height = start["width"] + 2 * MARGIN, end["bottom"] + MARGIN - top
    picture = page.screenshot(clip={"x": left, "y": top, "width": width, "height": height})
    save(picture, DOCS / "first-hour" / f"{name}.png")


def main() -> None:
    with throwaway_installation(), admin_server() as server:
        with Supervisor([["worker"]]), planners_page(server) as page:
            first_hour(page, partial(shoot, page))
        path = kitchen_plan()
        with planners_page(server) as page:
            page.goto(path, wait_until="networkidle")
            bottom = page.locator("#pattern-1").evaluate("card => card.getBoundingClientRect().bottom")
            page.set_viewport_size({"width": WIDTH, "height": round(bottom) + MARGIN})
            save(page.screenshot(), DOCS / "plan-page.png")


if __name__ == "__main__":
    main()
