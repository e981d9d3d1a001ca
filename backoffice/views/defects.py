"""The page on which the defects of one piece are drawn or typed."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.display.piece import piece_drawing
from backoffice.kit.asking import CommandForm
from backoffice.kit.editing import RowForm
from backoffice.kit.pages import FORM, origin_of, page, show
from backoffice.links import url
from eventlog import records
from eventlog.errors import Fault, Invalid, Refusal
from eventlog.inputs import Shape
from inventory.commands.pieces import DEFECT, MAX_DEFECTS
from inventory.models import StockItem
from planning.commands.defects import DEFECTIVE_PIECE, is_single_piece, mark_defects

BAR_DEFECT = Shape({name: DEFECT.fields[name] for name in ("x", "length")})


@page("inventory.change_stockitem", FORM)
def defects(request: HttpRequest, key: str) -> HttpResponse:
    item = records.get(StockItem, key)
    unit, posted = item.material.unit, request.POST if request.method == "POST" else None
    form = CommandForm(posted, shape=Shape({}) if is_single_piece(item) else DEFECTIVE_PIECE)
    factory = forms.formset_factory(RowForm, extra=1, can_delete=True, max_num=MAX_DEFECTS)
    row_terms = {"shape": DEFECT if item.width else BAR_DEFECT, "unit": unit, "stored": item.defects}
    stored = [{**defect, "place": place} for place, defect in enumerate(item.defects)]
    formset = factory(posted, initial=None if posted else stored, prefix="defects", form_kwargs=row_terms)
    if all([form.is_valid(), formset.is_valid()]) and (piece := _save(request, item, form, formset)):
        if piece.sku == key:
            messages.success(request, "Its defects are saved.")
        else:
            messages.success(request, f"The piece is set apart. Write {piece.sku} on it.")
        return redirect(url("stock", piece.sku))
    drawn = [getattr(row, "cleaned_data", {}) for row in formset] if posted else item.defects
    return show(
        request,
        "records/defects",
        f"Defects: {key}",
        row=item,
        single=is_single_piece(item),
        form=form,
        formset=formset,
        piece=piece_drawing(item, unit, drawn),
        back=url("stock", key),
    )


def _save(request: HttpRequest, item: StockItem, form: CommandForm, formset: forms.BaseFormSet) -> StockItem | None:
    """None after a refusal, which is then shown in the row that it names."""
    rows, entered = [], []
    for row in formset:
        defect = {name: value for name, value in row.body().items() if name in DEFECT.fields}
        if defect and not row.cleaned_data.get("DELETE"):
            rows.append(row)
            entered.append(defect)
    try:
        return mark_defects(origin_of(request), item.sku, {**form.body(), "defects": entered})
    except Invalid as invalid:
        for fault in invalid.faults:
            if fault.path[0] == "defects" and len(fault.path) > 1:
                rows[int(fault.path[1])].add_fault(Fault(fault.path[2:], fault.message))
            else:
                form.add_fault(fault)
    except Refusal as refusal:
        form.refuse(refusal)
    return None
