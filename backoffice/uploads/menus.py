"""The menus of an upload page. Each entry's value is OPTION=VALUE, and the empty value leaves things as they are."""

from dataclasses import dataclass, field

from django import forms

from backoffice.kit.asking import sentence
from backoffice.uploads.forms import UploadForm
from cutlists import Fault
from cutlists.options import MEANINGS, NO_BAND, ROLES_WITH_UNITS, column_choices, split_meaning
from cutlists.orders import ORDER_ROLES
from cutlists.outline import ColumnOutline, Outline
from cutlists.parts import PART_ROLES
from cutlists.stock import STOCK_ROLES
from cutlists.vocabulary import EDGE_ROLES, ROLES
from inventory.models import Material
from optimizer.core.units import UNITS
from planning.imports.names import band_code, codes_in_use, ways_to_make
from planning.models import Band
from printouts.wording import unit_name

# How many materials or bands get a menu. The others can be settled in the next round.
NAMES_SHOWN = 50
ROLES_OF = {"order": ORDER_ROLES, "part": PART_ROLES, "stock": STOCK_ROLES}
ROLE_WORDS = {
    "ignore": "Not used",
    "size": "Length × width",
    "max_quantity": "Largest quantity",
    "rotate": "May turn (yes lets it)",
    "grain": "Grain (yes fixes it)",
    "grade": "Grade (joins the material)",
    "profile": "Profile (joins the material)",
    "finish": "Finish (joins the material)",
    "colour": "Colour (joins the material)",
    "sets": "Sets (multiply the quantity)",
    "allowance": "Added to length and width",
    "length_allowance": "Added to the length",
    "width_allowance": "Added to the width",
    "enabled": "Switched on",
    "kind": "Kind (skips hardware)",
    "due": "Due date",
    "sku": "SKU",
    "kg": "Kilograms",
    "with_bands": "Sizes include the bands",
    "under": "Tolerance under",
    "over": "Tolerance over",
    **{role: f"Edge {side}" for role, side in EDGE_ROLES.items()},
}
MEANING_WORDS = {
    "grain": {"length": "Along the length", "width": "Along the width", "free": "No grain", "material": "As material"},
    "rotate": {"yes": "May turn", "no": "May not turn", "material": "As material"},
    "enabled": {"yes": "Cut it", "no": "Leave it out"},
    "empty": {"above": "The material above it", "default": "The default material"},
}

Entries = list[tuple[str, str]]


@dataclass
class AnswerMenu:
    """`current` is the entry that changes nothing."""

    label: str
    current: str
    entries: Entries
    more: Entries = field(default_factory=list)
    more_label: str = ""


@dataclass
class AskedFault:
    """A fault with the menu or the field that settles it, if there is one."""

    fault: Fault
    text: str
    menu: AnswerMenu | None
    field: forms.BoundField | None
    other_rows: int = 0


@dataclass
class ColumnMenus:
    column: ColumnOutline
    role: AnswerMenu
    meanings: list[AnswerMenu]


class UploadMenus:
    def __init__(self, kind: str, form: UploadForm, outline: Outline | None) -> None:
        self._form, self._outline = form, outline or Outline()
        self._roles = [role for role in ROLES if role in ROLES_OF[kind]]
        self._materials, self._bands = codes_in_use(Material), codes_in_use(Band)

    def questions(self, faults: tuple[Fault, ...]) -> list[AskedFault]:
        """Faults that one answer settles are asked once."""
        asked: dict[object, AskedFault] = {}
        for fault in faults:
            subject = (fault.option, fault.choices) if fault.choices else fault
            if subject in asked:
                asked[subject].other_rows += 1
                continue
            bound = self._form[fault.option] if fault.option in self._form.fields else None
            # The menu says what the brackets would have the user type.
            text = fault.message.partition(" (to use a known one")[0]
            menu = self._answers(fault) if len(asked) < NAMES_SHOWN else None
            asked[subject] = AskedFault(fault, sentence(text), menu, bound)
        return list(asked.values())

    def _answers(self, fault: Fault) -> AnswerMenu | None:
        if not fault.option or not fault.choices:
            return None
        entries = [(f"{fault.option}={choice}", self._words(fault.option, choice)) for choice in fault.choices]
        menu = AnswerMenu(f"Answer for {fault.column or fault.option}: {fault.message}", "Choose…", entries)
        for material in self._outline.materials:
            if fault.choices[0].startswith((f"material:{material.written}=", f"{material.name}=")):
                if fault.option == "meaning":
                    entries += [(f"new_material={way}", _making(way)) for way in ways_to_make(material)]
                menu.more, menu.more_label = self._known_materials(material.written), "Use a known material"
        for band in self._outline.bands:
            if fault.choices[0].startswith(f"band:{band.written}="):
                menu.more = [entry for entry in self._known_bands(band.written) if entry[0] not in dict(entries)]
                menu.more_label = "Other bands"
        return menu

    def _words(self, option: str, choice: str) -> str:
        if option == "column":
            pairs = [one.partition("=") for one in column_choices((choice,))]
            return "; ".join(f"{key}: {_role_words(role)}" for role, _, key in pairs)
        if option == "meaning":
            role, _, meaning = split_meaning(choice)
            if role == "band" and meaning == NO_BAND:
                return "No band"
            return MEANING_WORDS[role][meaning] if role in MEANING_WORDS else f"Use {meaning}"
        if option == "new_material":
            return _making(choice)
        if option == "unit":
            return f"Sizes are in {unit_name(choice)}"
        if option == "table":
            return "Read all tables" if choice == "all" else f"Read table {choice} only"
        return f"{self._form[option].label}: {choice}" if option in self._form.fields else choice

    def _known_materials(self, written: str) -> Entries:
        return [(f"meaning=material:{written}={code}", code) for code in self._materials]

    def _known_bands(self, written: str) -> Entries:
        entries = [(f"meaning=band:{written}={code}", code) for code in self._bands]
        return [*entries, (f"meaning=band:{written}={NO_BAND}", "No band")]

    def columns(self) -> list[ColumnMenus]:
        return [ColumnMenus(column, self._role(column), self._meanings(column)) for column in self._outline.columns]

    def _role(self, column: ColumnOutline) -> AnswerMenu:
        current = column.role or "ignore"
        roles = [role for role in (*self._roles, "ignore") if role != current]
        entries = [(f"column={role}={column.key}", _role_words(role)) for role in roles]
        return AnswerMenu(f"Role of {column.name}", _role_words(current), entries)

    def _meanings(self, column: ColumnOutline) -> list[AnswerMenu]:
        role = column.role or ""
        if role in ROLES_WITH_UNITS:
            entries = [(f"meaning={role}={unit}", unit_name(unit)) for unit in UNITS if unit != column.unit]
            return [AnswerMenu("Numbers", unit_name(column.unit) if column.unit else "The usual unit", entries)]
        menus = []
        for text, current in column.meanings.items():
            words = MEANING_WORDS[role]
            entries = [(f"meaning={role}:{text}={one}", words[one]) for one in MEANINGS[role] if one != current]
            menus.append(AnswerMenu(f"“{text}”" if text else "Empty", words.get(current or "", "Not known"), entries))
        for material in self._outline.materials[:NAMES_SHOWN]:
            if material.column == column.name:
                entries = self._known_materials(material.written)
                if material.written not in self._materials:
                    entries += [(f"new_material={way}", _making(way)) for way in ways_to_make(material)]
                menus.append(AnswerMenu(f"“{material.written}”", self._material_words(material.name), entries))
        for band in self._outline.bands[:NAMES_SHOWN]:
            if band.column == column.name:
                code = band_code(band.name, self._bands)
                current = "No band" if code == NO_BAND else code if code in self._bands else "Not known"
                menus.append(AnswerMenu(f"“{band.written}”", current, self._known_bands(band.written)))
        return menus

    def _material_words(self, name: str) -> str:
        if name in self._materials:
            return name
        made = [way.rpartition("=")[0] for way in self._form.options()["new_material"]]
        return "A new material" if name in made else "Not known"


def _role_words(role: str) -> str:
    return ROLE_WORDS.get(role) or role.capitalize().replace("_", " ")


def _making(way: str) -> str:
    unit, _, grain = way.rpartition("=")[2].partition(",")
    return f"Make it, in {unit_name(unit)}{', with a grain' if grain else ''}"
