"""What the page asks the server while a job is entered. Nothing here is stored."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.template.loader import render_to_string

from backoffice.kit.pages import POST, page
from backoffice.quick.form import QuickJobForm, as_cells, written_exactly
from backoffice.uploads.forms import OrdersUploadForm, settle
from backoffice.uploads.menus import UploadMenus
from cutlists import CutListError, ReadOptions
from cutlists.limits import MAX_FILE_BYTES
from cutlists.unheaded import proposed_columns
from planning.quick.content import UNITS
from planning.quick.reading import ListOfParts, read_list
from planning.quick.usual import usual_settings

ENTER = "planning.add_quickjob"
FAULTS_SHOWN, SKIPPED_SHOWN = 12, 30
# A quick job cuts exactly the quantity.
NOT_USED = ("max_quantity",)


@page(ENTER, POST)
def usual(request: HttpRequest) -> HttpResponse:
    """For the form as it stands: the rows of stock and of bands that it lacks, and the usual saw in its unit."""
    form = QuickJobForm(request.POST, {})
    unit = form.settings.unit_of_sizes()
    unit = unit if unit in UNITS else "mm"
    settings = usual_settings(unit)
    saw = {name: written_exactly(settings[name], unit) for name in ("kerf", "trim")}
    return JsonResponse({"saw": saw, **{name: as_cells(name, rows, unit) for name, rows in form.missing().items()}})


@page(ENTER, POST)
def read(request: HttpRequest) -> HttpResponse:
    """Reads a `file`, which may be pasted text, with the answers in `settle`. Gives an `account`, and any `rows`."""
    reader = _Reader(request)
    try:
        found = reader.read()
    except CutListError as error:
        return JsonResponse({"account": render_to_string("backoffice/quick/questions.html", reader.questions(error))})
    account = render_to_string("backoffice/quick/account.html", reader.account(found))
    return JsonResponse({"account": account, "unit": found.unit, "rows": as_cells("parts", found.parts, found.unit)})


class _Reader:
    """The page holds the file and the answers so far, and sends both again with each further answer."""

    def __init__(self, request: HttpRequest) -> None:
        file = request.FILES.get("file")
        self._content: bytes = file.read(MAX_FILE_BYTES + 1) if file else b""
        self._name: str = file.name if file else ""
        self._unit = request.POST["unit"] if request.POST.get("unit") in UNITS else "mm"
        self._keep_unit = "keep_unit" in request.POST
        self._answers = list(filter(None, request.POST.getlist("settle")))

    def _options_form(self) -> OrdersUploadForm:
        data = QueryDict(mutable=True)
        settle(data, self._answers)
        form = OrdersUploadForm(data)
        form.is_valid()
        return form

    def read(self) -> ListOfParts:
        options = {name: value for name, value in self._options_form().options().items() if name != "new_material"}
        return read_list(self._content, self._name, ReadOptions(**options), self._unit, keep_unit=self._keep_unit)

    def questions(self, error: CutListError) -> dict[str, Any]:
        """A list without a header is tried with the likely columns, so that all is asked at once."""
        faults, outline, can_skip = error.faults, error.outline, error.can_skip
        if proposed := proposed_columns(error):
            self._answers = [*(f"column={choice}" for choice in proposed), *self._answers]
            try:
                faults, outline = (), self.read().reading.outline
            except CutListError as further:
                faults, outline, can_skip = further.faults, further.outline, further.can_skip
        menus = UploadMenus("part", self._options_form(), outline)
        # Several doubts about the unit of bare sizes have one answer.
        about_unit = [fault for fault in faults if fault.option == "unit"]
        questions = menus.questions(tuple(fault for fault in faults if fault not in about_unit[1:]))
        return {
            "answers": self._answers,
            "is_proposed": bool(proposed),
            "questions": questions[:FAULTS_SHOWN],
            "more_faults": len(questions[FAULTS_SHOWN:]),
            "can_skip": can_skip,
            "columns": menus.columns(),
        }

    def account(self, found: ListOfParts) -> dict[str, Any]:
        reading = found.reading
        return {
            "answers": self._answers,
            "rows": len(found.parts),
            "pieces": sum(part["quantity"] for part in found.parts),
            "unit": found.unit,
            "conventions": reading.conventions,
            "ignored": [
                *reading.ignored_columns,
                *(reading.columns[one] for one in NOT_USED if one in reading.columns),
            ],
            "skipped": reading.skipped[:SKIPPED_SHOWN],
            "more_skipped": len(reading.skipped[SKIPPED_SHOWN:]),
            "columns": UploadMenus("part", self._options_form(), reading.outline).columns(),
        }
