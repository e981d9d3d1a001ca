"""The quick job's page: what its reader makes of a list, and the way from sign-in to the PDF in a real browser."""

import html
import io
import json
import re
from datetime import timedelta

import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher, make_password
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from playwright.sync_api import expect
from pypdf import PdfReader

from backoffice.links import url
from inventory.models import StockItem
from optimizer import running
from optimizer.models import Job
from planning.commands import approve_plan
from planning.models import Order, QuickJob
from tests.support import kitchen
from tests.support.grids import cell, paste, type_at, type_on
from tests.support.processes import serving

SOLVED_MS = 180_000  # a worker may first have to compile
SCRIPT = "<img src=x onerror=alert(1)>"
COUNT_CLICKS = "addEventListener('pointerdown', () => (localStorage.clicks = +(localStorage.clicks ?? 0) + 1), true)"


def read(client, text, *answers, **fields):
    file = SimpleUploadedFile("pasted rows", text.encode())
    return client.post(url("quick-job-read"), {"file": file, "settle": answers, **fields}).json()


def confirmed(client, text, *answers):
    """A list without a header, after a yes to the columns that the page proposes."""
    asked = read(client, text)
    assert "rows" not in asked and "Are these its columns?" in asked["account"]
    return read(client, text, *re.findall(r'type="hidden" name="settle" value="([^"]*)"', asked["account"]), *answers)


def cells(reply):
    return [tuple(row.values()) for row in reply["rows"]]


@pytest.mark.parametrize(
    ("text", "first_row"),
    [
        (kitchen.pasted(kitchen.ROWS), ("Base side", "720", "560", "12", "White 18", "White ABS 1 mm")),
        ("Side\t600\t560\t4\nShelf\t564\t540\t6\nTop\t580\t560\t2\n", ("Side", "600", "560", "4")),
        ("4\t720\t560\tSide\n6\t564\t540\tShelf\n1\t2000\t100\tPlinth\n", ("Side", "720", "560", "4")),
        ("1;720;560;4\n2;564;540;6\n3;2000;100;1\n", ("720", "560", "4")),
        ("2 x 600 x 400\n4×720×560\n", ("600", "400", "2")),
        ("1200,4\n850,6\n", ("1200", "4")),
        ("\ufeff600 400 2\r\n720,5  560 4\r\n", ("600", "400", "2")),
        ("Side\t600\t560\t4\tMDF\tsee drawing\nTop\t580\t560\t2\tMDF\t\n", ("Side", "600", "560", "4", "MDF")),
    ],
)
def test_a_list_without_a_header_is_added_once_its_columns_are_confirmed(planner, text, first_row):
    assert cells(confirmed(planner, text))[0] == first_row


def test_bands_without_a_header_go_to_the_edges_in_the_order_of_the_grid(planner):
    text = "Side\t720\t560\t4\tMDF\tABS white\t\tOak 2mm\t\nRail\t564\t100\t6\tMDF\t\t\t\t\n"
    side, _ = confirmed(planner, text)["rows"]
    assert {name: band for name, band in side.items() if "edges" in name} == {
        "edges-L1": "ABS white",
        "edges-W1": "Oak 2mm",
    }


@pytest.mark.parametrize("unit", ["in", "cm"])
def test_millimetres_are_not_silently_taken_for_the_last_jobs_unit(planner, unit):
    text = kitchen.pasted([("Part", "Length", "Width", "Qty", "Material"), *(row[:5] for row in kitchen.ROWS)])
    assert 'data-answer="unit=mm"' in read(planner, text, unit=unit)["account"]
    assert read(planner, text, "unit=mm", unit=unit)["unit"] == "mm"
    assert read(planner, text, f"unit={unit}", unit=unit)["unit"] == unit
    assert read(planner, "Length,Width\n72,30\n", unit=unit)["unit"] == unit


def test_inches_are_asked_about_and_then_become_the_jobs_unit(planner):
    text = "Side\t34 1/2\t23 1/4\t4\t3/4 Maple ply\nShelf\t22 1/2\t11\t6\t3/4 Maple ply\nBack\t30\t24\t4\t1/4 ply\n"
    assert confirmed(planner, text)["account"].count('data-answer="unit=in"') == 1
    reply = confirmed(planner, text, "unit=in")
    assert (reply["unit"], cells(reply)[0]) == ("in", ("Side", "34 1/2", "23 1/4", "4", "3/4 Maple ply"))


def test_a_list_in_another_unit_keeps_its_sizes_beside_rows_that_are_there(planner):
    assert cells(read(planner, "Length (in),Qty\n10,1\n", unit="mm", keep_unit="on")) == [("254", "1")]
    assert cells(read(planner, "Length (mm),Qty\n600,1\n", unit="in", keep_unit="on")) == [("600 mm", "1")]


def test_thicknesses_keep_boards_apart_and_an_empty_material_is_the_one_above(planner):
    text = "Length,Width,Thickness,Material\n700,300,18,MDF\n700,300,8,\n700,300,19,Oak 19\n"
    assert [row["material"] for row in read(planner, text)["rows"]] == ["MDF 18 mm", "MDF 8 mm", "Oak 19"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Length;Width;Qty\n1.200;300;2\n", "could be 1.2 or 1200"),
        ("Length,Width,Qty\n72o,300,2\n500,300,1\n", "“72o” is not a size"),
        ("%PDF-1.4", "is a PDF"),
        ("", "is empty"),
        ("Length\n" + "500\n" * 2001, "at most 2,000 rows"),
    ],
)
def test_what_is_unclear_adds_no_row(planner, text, words):
    reply = read(planner, text)
    assert "rows" not in reply and words in reply["account"]


def sent(parts, **fields):
    return {"unit": "mm", "time_limit": "0.1", "parts": json.dumps(parts), "stock": "[]", "bands": "[]", **fields}


def test_a_refused_job_keeps_what_was_typed_and_marks_the_cell(planner):
    parts = [{"length": "700", "width": "300", "quantity": "1", "material": "MDF"}, {"length": "600", "quantity": "2"}]
    grid = planner.post(url("quick-job-add"), sent(parts)).context["form"].grids["parts"]
    assert "comes in sheets" in grid.terms()["faults"][1]["width"] and grid.rows[1]["length"] == "600"
    assert not QuickJob.objects.exists()


def test_a_job_is_listed_changed_copied_and_deleted_but_not_by_a_viewer(planner, signed_in):
    rail = {"length": "600", "quantity": "2"}
    address = planner.post(url("quick-job-add"), sent([rail], name="Frames")).url
    number = QuickJob.objects.get().id
    assert planner.get(url("quick-job-pdf", number)).status_code == 400
    assert planner.post(address, sent([rail, rail], name="Frames")).url == address
    assert planner.post(address, sent([rail], name="Frames", copy="")).url != address
    running.run_waiting()
    labelled = PdfReader(io.BytesIO(planner.get(url("quick-job-pdf", number, labels="yes")).content))
    assert labelled.pages[-1].extract_text().count(f"Q{number}-1-") == 4
    viewer = signed_in("Viewer")
    assert "Copy of Frames" in viewer.get("/admin/planning/quickjob/").text
    assert "data-price" in (page := viewer.get(address).text) and "Make it an order" not in page
    assert viewer.post(address, sent([rail])).status_code == 403
    assert len(QuickJob.objects.get(pk=number).content["parts"]) == 2
    planner.post(url("quick-job-delete", number))
    assert [job.name for job in QuickJob.objects.all()] == ["Copy of Frames"]


def test_sizes_between_the_marks_of_an_inch_tape_come_back_from_the_page_unrounded(planner):
    (part,) = read(planner, "Length (in),Width (in),Qty,Edge L1\n23.62205,10.0005,1,PVC 1mm\n")["rows"]
    bands = planner.post(url("quick-job-usual"), sent([part], unit="in")).json()["bands"]
    assert bands == [{"code": "PVC 1mm", "thickness": "1 mm"}]
    address = planner.post(url("quick-job-add"), sent([part], unit="in", bands=json.dumps(bands))).url
    content = QuickJob.objects.get().content
    assert float(content["parts"][0]["length"]) == pytest.approx(23.62205, abs=1e-5)
    assert float(content["parts"][0]["width"]) == 10.0005
    assert float(content["bands"][0]["thickness"]) == pytest.approx(1 / 25.4, abs=1e-5)
    assert "≈" not in planner.get(address).context["form"].grids["parts"].value()


def test_the_stock_that_an_order_made_is_received_from_the_list_of_what_to_buy(planner, shop):
    planner.post(url("quick-job-add"), sent([{"length": "2500", "quantity": "3"}]))
    planner.post(url("quick-job-order", QuickJob.objects.get().id), {"key": "K-1", "due": "2030-01-31"})
    (plan,) = shop.plans()
    approve_plan(shop.origin, plan.id)
    (link,) = re.findall(r'href="([^"]*)"[^>]*>It is here', planner.get(url("to-buy")).text)
    address = html.unescape(link)
    quantity = planner.get(address).context["form"]["quantity"].value()
    assert planner.post(address, {"quantity": quantity}).url == url("to-buy")
    assert StockItem.objects.get().shelf == 2 and "Nothing needs buying" in planner.get(url("to-buy")).text


def test_a_job_that_no_worker_takes_says_so(planner):
    address = planner.post(url("quick-job-add"), sent([{"length": "600", "quantity": "2"}])).url
    assert "Waiting for a free worker" in planner.get(address).text
    Job.objects.update(queued_at=timezone.now() - timedelta(minutes=1))
    assert "No worker seems to be running" in planner.get(address).text


@pytest.fixture
def site(database_env, worker, planner):
    # The server does not know the quick hasher of the tests.
    User.objects.update(password=make_password("three quiet saws", hasher=PBKDF2PasswordHasher()))
    with serving("web", env=database_env) as server:
        yield server.url


def tab_to(page, name, key="Tab"):
    for _ in range(120):
        page.keyboard.press("Escape")
        page.keyboard.press(key)
        if page.evaluate("(({ariaLabel, innerText}) => ariaLabel || innerText || '')(document.activeElement)") == name:
            return page.keyboard.press("Enter")
    raise AssertionError(f"The keyboard does not reach {name!r}")


def is_the_pdf(reply):
    """While the search runs, the button first posts to an address that names the PDF as its next."""
    return reply.request.method == "GET" and reply.url.endswith("job.pdf")


def test_a_kitchen_goes_from_sign_in_to_one_pdf_in_six_clicks_and_becomes_an_order(site, browsing):
    rows = [kitchen.HEADER, (SCRIPT, *kitchen.ROWS[0][1:]), *kitchen.ROWS[1:]]
    with browsing(site) as page:
        page.add_init_script(COUNT_CLICKS)
        page.goto("/")
        page.fill("[name=username]", "planner")
        page.fill("[name=password]", "three quiet saws")
        page.click("[type=submit]")
        page.locator("main a").first.click()
        expect(page.get_by_label("Paste rows from a spreadsheet")).to_be_focused()
        paste(page, kitchen.pasted(rows))
        expect(page.get_by_text("Added 30 rows with 117 parts, in mm.")).to_be_visible()
        stock, bands = page.locator("#stock-grid"), page.locator("#bands-grid")
        expect(cell(stock, 2, "grain")).to_have_text("Yes")
        expect(cell(bands, 2, "thickness")).to_have_text("2")
        type_at(stock, 1, "cost", "50\n100\n20\n")
        type_at(bands, 1, "cost", "1\n2\n")
        page.get_by_role("button", name="Find the layouts").click()

        expect(page.locator(".quick-layouts")).to_have_count(3, timeout=SOLVED_MS)
        with page.context.expect_event("response", is_the_pdf) as printed:
            page.locator("[data-actions] .main").click()
        assert printed.value.ok and int(page.evaluate("localStorage.clicks")) <= 6
        expect(page.locator("[data-layouts]")).to_have_count(0)
        pdf = PdfReader(io.BytesIO(page.request.get(printed.value.url).body()))
        cover, *sheets = (one.extract_text() for one in pdf.pages)
        assert f"{page.inner_text('[data-price]')} = material" in cover and "edge band 176.83" in cover
        assert all(name in "".join(sheets) for name in (SCRIPT, "720 × 559", kitchen.OAK, kitchen.RAIL))

        tab_to(page, "Make it an order")
        expect(page.get_by_text("This job is now order Job")).to_be_visible()

        # A second job, by the keyboard alone: a list in inches without a header, a typed row, and a dropped file.
        page.goto(url("quick-job-add"))
        expect(page.get_by_label("Paste rows from a spreadsheet")).to_be_focused()
        paste(page, f"{SCRIPT}\t34 1/2\t23 1/4\t4\tPly\nShelf\t22 1/2\t11\t6\tPly\nBack\t30\t24\t4\tPly\n")
        expect(page.get_by_role("button", name="Sizes are in inches")).to_be_focused()
        page.keyboard.press("Enter")
        expect(page.get_by_label("Kerf")).to_have_value("1/8")
        expect(cell(stock, 1, "length")).to_have_text("96")
        files = page.evaluate_handle(
            "text => { const one = new DataTransfer(); one.items.add(new File([text], 'Shed.csv')); return one }",
            "Part,Length,Qty,Material\nStud,8 ft,2,2x4\n",
        )
        page.dispatch_event("main", "drop", {"dataTransfer": files})
        expect(cell(stock, 2, "material")).to_have_text("2x4")
        for _ in range(20):
            if page.evaluate("document.activeElement.matches('#parts-grid .cursor')"):
                break
            page.keyboard.press("Tab")
        for _ in range(4):
            page.keyboard.press("ArrowDown")
        type_on(page, "Plate\t47 5/8\t\t3\n")
        tab_to(page, "Find the layouts")
        expect(page.get_by_role("link", name="PDF")).to_be_visible(timeout=SOLVED_MS)
        expect(page.locator("h1").last).to_have_text("Shed")

    assert len(Order.objects.get().lines) == 30
    parts = QuickJob.objects.get(name="Shed").content["parts"]
    assert [(part["name"], part["length"], part["material"]) for part in parts] == [
        (SCRIPT, 34.5, "Ply"),
        ("Shelf", 22.5, "Ply"),
        ("Back", 30, "Ply"),
        ("Stud", 96, "2x4"),
        ("Plate", 47.625, "2x4"),
    ]
