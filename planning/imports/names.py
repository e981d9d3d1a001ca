"""The materials and edge bands that a file names, held against those that the ledger knows."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from cutlists import CutListError, Fault, Reading, ReadOptions
from cutlists.cells import folded, shown
from cutlists.options import NO_BAND
from cutlists.outline import MaterialMention, Mention, Outline
from eventlog.errors import Invalid
from eventlog.log import Origin
from inventory.commands import save_materials
from inventory.models import Material
from optimizer.core.units import UNITS
from planning.imports.report import refusal
from planning.models import Band
from printouts.wording import unit_name

Reader = Callable[[bytes, str, ReadOptions], Reading[Any]]
# Further faults that show in an outline, given whether it has a material that is not in the ledger yet.
Foresight = Callable[[Outline, bool], list[Fault]]

BANDS_OFFERED = 6
_NEW_MATERIAL = re.compile(rf"(?P<code>.+)=(?P<unit>{'|'.join(UNITS)})(?P<grain>, ?grain)?")


def lookalikes(name: str, codes: Iterable[str]) -> list[str]:
    """The codes that differ from the name only in letter case, accents, spaces and dashes."""
    bare = _bare(name)
    return [code for code in codes if _bare(code) == bare]


def codes_in_use(model: type[Material] | type[Band]) -> list[str]:
    return list(model.objects.filter(retired=False).order_by("code").values_list("code", flat=True))


def band_code(name: str, codes: Sequence[str]) -> str:
    """OpenCutList adds a band's size to its name, as in "ABS white (2 mm x 23 mm)"."""
    return name if name in codes else re.sub(r" \([^()]*\)$", "", name)


def _bare(name: str) -> str:
    # A point stays, for a board of 1.8 is not one of 18.
    return ".".join(folded(piece).replace(" ", "") for piece in re.split(r"(?<=\d)[.,/](?=\d)", name))


class KnownNames:
    """Each of `new_material` is NAME=UNIT or NAME=UNIT,grain. It is made only if the file names it and it is new."""

    def __init__(self, new_material: Sequence[str]) -> None:
        self._in_use, self._bands = codes_in_use(Material), codes_in_use(Band)
        self.units: dict[str, str] = dict(Material.objects.values_list("code", "unit"))
        self._new: dict[str, dict[str, Any]] = {}
        for text in new_material:
            found = _NEW_MATERIAL.fullmatch(text.strip())
            if not found:
                raise CutListError(Fault(f"{text!r} is neither NAME=UNIT nor NAME=UNIT,grain", option="new_material"))
            if found["code"] not in self.units:
                self._new[found["code"]] = {"unit": found["unit"], "grain": bool(found["grain"])}
        self.units |= {code: body["unit"] for code, body in self._new.items()}

    def read(
        self,
        reader: Reader,
        content: bytes,
        file_name: str,
        options: ReadOptions | None,
        foresee: Foresight | None = None,
    ) -> Reading[Any]:
        """Raises one CutListError with the reader's own questions and those about names."""
        # A shop that has set up no bands cuts every size as it is written.
        options = replace(options or ReadOptions(), material_units=self.units, edges=bool(self._bands))
        try:
            reading = reader(content, file_name, options)
        except CutListError as error:
            if error.outline:
                error.faults += tuple(self._questions(error.outline, error.faults, foresee))
            raise
        if questions := self._questions(reading.outline, (), foresee):
            raise refusal(questions, reading.outline)
        return reading

    def _questions(self, outline: Outline, faults: Sequence[Fault], foresee: Foresight | None) -> list[Fault]:
        maybe_inches = any(fault.option == "unit" and "in" in fault.choices for fault in faults)
        questions = []
        for material in outline.materials:
            if material.name not in self.units:
                questions.append(self._about_material(material, maybe_inches))
        for band in outline.bands:
            if band.name != NO_BAND and self.band(band.name) not in self._bands:
                questions.append(self._about_band(band))
        if foresee:
            new = any(one.name in self._new or one.name not in self.units for one in outline.materials)
            questions += foresee(outline, new)
        return questions

    def _about_material(self, material: MaterialMention, maybe_inches: bool) -> Fault:
        message = f"there is no material {shown(material.name)}"
        if alike := lookalikes(material.name, self._in_use):
            choices = tuple(f"material:{material.written}={code}" for code in alike)
            return Fault(message, material.row, material.column, "meaning", choices)
        message += f" (to use a known one, set meaning to material:{material.written}=CODE)"
        return Fault(message, material.row, material.column, "new_material", ways_to_make(material, maybe_inches))

    def band(self, name: str) -> str:
        return band_code(name, self._bands)

    def _about_band(self, band: Mention) -> Fault:
        codes = lookalikes(self.band(band.name), self._bands) or [*self._bands[:BANDS_OFFERED], NO_BAND]
        choices = tuple(f"band:{band.written}={code}" for code in codes)
        return Fault(f"there is no band {shown(band.name)}", band.row, band.column, "meaning", choices)

    def make_materials(self, origin: Origin, reading: Reading[Any]) -> Reading[Any]:
        """Gives the reading with a word on each material that was made."""
        made = {one.name: one for one in reading.outline.materials if one.name in self._new}
        # Someone may have made one since the file was read, and theirs must not be overwritten.
        if code := Material.objects.filter(code__in=made).values_list("code", flat=True).first():
            message = f"the material {shown(code)} has just been made by someone else; send the file again"
            raise refusal([Fault(message, made[code].row, made[code].column)], reading.outline)
        bodies = {code: {"kind": "sheets" if one.sheets else "bars", **self._new[code]} for code, one in made.items()}
        try:
            if bodies:
                save_materials(origin, bodies)
        except Invalid as error:
            faults = [
                Fault(f"as a material's code, this {text}", made[str(path[0])].row) for path, text in error.faults
            ]
            raise refusal(faults, reading.outline) from None
        told = []
        for code, body in bodies.items():
            grain = ", with a grain" if body["grain"] else ""
            told.append(
                f"The material {shown(code)} is new: {body['kind']}, measured in {unit_name(body['unit'])}{grain}."
            )
        return replace(reading, conventions=(*told, *reading.conventions))


def ways_to_make(material: MaterialMention, maybe_inches: bool = False) -> tuple[str, ...]:
    """Values for `new_material`. A material's unit is also that of bare sizes, so only the file's own is offered."""
    units = ["in"] if material.unit in ("in", "ft") else ["in", "mm"] if maybe_inches else ["mm"]
    grains = ("", ",grain") if material.sheets else ("",)
    return tuple(f"{material.name}={unit}{grain}" for unit in units for grain in grains)
