"""CSV, SVG, DXF and file names."""

import csv
import io
from xml.etree import ElementTree

import ezdxf
import pytest

from printouts import Captions, safe_file_name
from printouts.dxf import patterns_dxf
from printouts.spreadsheet import patterns_csv
from printouts.svg import inline_svgs, patterns_svg

SVG = "{http://www.w3.org/2000/svg}"


def drawing(content):
    document = ezdxf.read(io.StringIO(content.decode()))
    assert not document.audit().has_errors
    return document


def test_csv_has_a_row_for_each_placement_and_no_formula(sheets, captions, names):
    rows = list(csv.DictReader(io.StringIO(patterns_csv(*sheets, captions).decode("utf-8-sig"))))
    assert [row["name"] for row in rows] == [names[0], names[0], "'=1+1", names[2], names[3]]
    wanted = ("pattern", "count", "length", "width", "x", "y", "rotated", "orders", "status")
    assert [rows[2][name] for name in wanted] == [
        "1",
        "2",
        "600",
        "500",
        "2018",
        "10",
        "yes",
        "2 for @SO-2/20",
        "draft",
    ]


def test_svg_is_to_scale_and_keeps_names_as_text(sheets, captions, names):
    root = ElementTree.fromstring(patterns_svg(*sheets, captions))
    assert {element.tag.removeprefix(SVG) for element in root.iter()} == {"svg", "g", "rect", "path", "text", "title"}
    texts = [element.text for element in root.iter(f"{SVG}text")]
    assert {f"{mark} · {name}" for mark, name in zip("ABCD", names, strict=True)} <= set(texts)
    _, stock, part, *_ = root.iter(f"{SVG}rect")
    assert float(part.get("width")) / float(stock.get("width")) == pytest.approx(1000 / 2800, abs=1e-4)
    assert float(part.get("height")) / float(stock.get("height")) == pytest.approx(600 / 2070, abs=1e-4)


def test_control_characters_and_quotes_do_not_break_an_inline_svg(sheets):
    problem, solution = sheets
    (svg,) = inline_svgs(problem, solution, Captions(part_names={"d": 'a\x00\x1b"\ufffeb'}), patterns=[1])
    assert 'D · a " b' in "".join(ElementTree.fromstring(svg).itertext())


def test_dxf_has_units_layers_exact_outlines_and_names_as_text(sheets, captions, names):
    document = drawing(patterns_dxf(*sheets, captions))
    space = document.modelspace()
    assert document.units == ezdxf.units.MM
    counts = {layer: len(space.query(f'*[layer=="{layer}"]')) for layer in ("STOCK", "PARTS", "CUTS", "REMNANTS")}
    cuts = sum(len(pattern.cuts) for pattern in sheets[1].patterns)
    assert counts == {"STOCK": 2, "PARTS": 5, "CUTS": cuts, "REMNANTS": 2}
    outlines = space.query('LWPOLYLINE[layer=="PARTS"]')
    assert list(outlines[2].vertices()) == [(2018, 10), (2518, 10), (2518, 610), (2018, 610)]
    assert [tag.value for tag in outlines[4].get_xdata("CUTLEDGER")] == [2, "D", names[3]]
    texts = " ".join(text.plain_text() for text in space.query("TEXT"))
    assert all(name in texts for name in [*names, "DRAFT"])


def test_dxf_codes_in_a_name_are_escaped(bars):
    document = drawing(patterns_dxf(*bars, Captions(part_names={"leg": "%%c\n^J\\U+0041"})))
    assert document.units == ezdxf.units.IN
    assert r"A · %%%%%%c ^ J\U+005CU+0041" in [text.dxf.text for text in document.modelspace().query("TEXT")]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("<script>alert(1)</script>", "script-alert-1-script.pdf"),
        ("../../Küche Бок", "Küche-Бок.pdf"),
        ('a"\r\nb', "a-b.pdf"),
        ("=1+1", "1-1.pdf"),
        ("NUL", "NUL-plan.pdf"),
        ("..", "plan.pdf"),
        ("я" * 500, "я" * 60 + ".pdf"),
    ],
)
def test_file_names_are_harmless(text, name):
    assert safe_file_name(text, "pdf") == name


def test_a_file_name_in_ascii():
    assert safe_file_name("Küche Бок 2", "csv", ascii_only=True) == "Kuche-2.csv"
