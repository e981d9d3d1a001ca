"""The upload's preview: all questions at once, a menu for each column, and answers that are remembered."""

import re
from html import unescape

from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile

from backoffice.links import url
from inventory.models import Material
from planning.models import Order

GATE = "Part;Length;Wanted;Sort\npost;1200;4;STEEL\nbrace;700;2;Flat bar\nrail;900;6;STEEL\n"
WHEN = {"order": "A", "due": "2030-02-01"}


def upload(client, text, **fields):
    return client.post(url("order-import"), {"file": SimpleUploadedFile("list.csv", text.encode()), **fields})


def choose(client, page, *answers, **fields):
    """Picks those entries, which the page must offer, and sends the form again."""
    offered = set(map(unescape, re.findall(r'<option value="([^"]+)"', page.text)))
    assert offered.issuperset(answers)
    values = {field.name: field.value() for field in page.context["form"] if field.name != "file" and field.value()}
    return client.post(url("order-import"), {**values, "settle": ["", *answers], **fields})


def confirm(client, page):
    return choose(client, page, **{"import": page.context["seal"]})


def lines(key):
    return [(line["name"], line["material"], line["quantity"]) for line in Order.objects.get(key=key).lines]


def test_all_that_is_missing_is_asked_at_once_and_answered_in_one_round(planner, shop):
    shop.bars()
    page = upload(planner, GATE.replace("Sort", "Material"))
    assert [(one.fault.option, one.fault.column) for one in page.context["questions"]] == [
        ("order", None),
        ("due", None),
        ("column", "Wanted"),
        ("meaning", "Material"),
        ("new_material", "Material"),
    ]
    answers = ("column=quantity=Wanted", "meaning=material:STEEL=steel", "new_material=Flat bar=mm")
    page = choose(planner, page, *answers, **WHEN)
    assert "“Flat bar” is new: bars" in page.text
    assert not Material.objects.filter(code="Flat bar").exists()
    confirm(planner, page)
    assert lines("A") == [("post", "steel", 4), ("brace", "Flat bar", 2), ("rail", "steel", 6)]


def test_choices_are_remembered_for_the_same_header_only(planner, shop):
    shop.bars()
    page = choose(planner, upload(planner, GATE, **WHEN), "column=quantity=Wanted", "column=material=Sort")
    confirm(planner, choose(planner, page, "meaning=material:STEEL=steel", "meaning=material:Flat bar=steel"))
    page = upload(planner, "part;length;wanted;sort\nstay;450;3;Flat bar\n", order="B", due="2030-02-02")
    assert "earlier file with this header" in page.text
    confirm(planner, page)
    assert lines("B") == [("stay", "steel", 3)]
    other = upload(planner, GATE.replace("Part;", "Name;"), **WHEN)
    assert "Wanted" in [one.fault.column for one in other.context["questions"]]


def test_a_menu_changes_a_role_a_unit_and_a_words_meaning(planner, shop):
    shop.sheets()
    material = Material.objects.get(kind="sheets").code
    page = upload(planner, "Name,Length,Width,Qty,Grain\ndoor,716,40,2,1\n", material=material, **WHEN)
    page = choose(planner, page, "meaning=width=cm", "meaning=grain:1=free", "column=ignore=Qty")
    page = choose(planner, page, "column=quantity=Qty")
    assert page.context["form"]["column"].value() == "quantity=Qty"
    assert [(row["width"], row["rotate"], row["quantity"]) for row in page.context["rows"]] == [(400, True, 2)]


def test_making_a_material_needs_the_right_to_add_one(planner, shop, django_user_model):
    Permission.objects.get(codename="add_material").group_set.clear()
    page = upload(planner, "Name,Length,Material\npost,1200,Tube\n", new_material="Tube=mm", **WHEN)
    assert "You may not add materials" in page.text and "seal" not in page.context
