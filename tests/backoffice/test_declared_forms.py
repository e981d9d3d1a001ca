"""A form that has nothing but a declaration."""

from datetime import UTC, datetime
from decimal import Decimal

from backoffice.kit.asking import CommandForm
from eventlog.errors import Fault
from eventlog.fields import Flag, Moment
from eventlog.inputs import Object, Shape, read_body
from inventory.fields import Length, Unit

SIDES = Shape({"left": Length(default=None), "right": Length(default=None)})
SAW = Shape(
    {
        "unit": Unit(),
        "trims": Object(SIDES, default=None),
        "roll": Length(default=None, unit="m", section="Rolls"),
        "serviced": Moment(default=None),
        "clamps": Flag(default=None),
    }
)


def test_what_is_typed_reaches_the_command_in_its_shape_and_unit(settings):
    settings.TIME_ZONE = "Europe/Berlin"
    form = CommandForm(
        {"unit": "in", "trims-left": "1 1/2", "roll": "250 cm", "serviced": "2030-01-31T06:00"}, shape=SAW
    )
    assert form.is_valid()
    assert read_body(form.body(), SAW) == {
        "unit": "in",
        "trims": {"left": Decimal("1.5"), "right": None},
        "roll": Decimal("2.5"),
        "serviced": datetime(2030, 1, 31, 5, tzinfo=UTC),
        "clamps": None,
    }


def test_stored_values_are_shown_as_they_would_be_typed_and_open_their_section(settings):
    settings.TIME_ZONE = "Europe/Berlin"
    stored = {"unit": "in", "trims": {"right": Decimal("0.25")}, "serviced": "2030-01-31T05:00:00Z"}
    form = CommandForm(initial=stored, shape=SAW)
    assert (form["trims-right"].value(), form["serviced"].value()) == ("1/4", "2030-01-31T06:00")
    assert [(section.heading, section.is_open) for section in form.sections()] == [("Trims", True), ("Rolls", False)]


def test_an_empty_object_is_left_out_and_a_fault_inside_one_finds_its_field():
    form = CommandForm({"unit": "mm"}, shape=SAW)
    assert form.is_valid() and form.body() == {"unit": "mm"}
    form.add_fault(Fault(("trims", "right"), "is too wide"))
    form.add_fault(Fault(("trims",), "leave nothing"))
    assert form.errors == {"trims-right": ["Is too wide."], "trims-left": ["Leave nothing."]}
    assert form.sections()[0].is_open
