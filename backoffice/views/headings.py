"""Tells a grid which of its columns the headings of a pasted list mean."""

from django.http import HttpRequest, JsonResponse

from backoffice.kit.pages import page
from cutlists.cells import folded
from cutlists.headers import CUT, heading
from cutlists.vocabulary import EDGE_ROLES

# The roles of a cut list's columns that a grid calls otherwise.
COLUMN_OF_ROLE = {"line": "id", **{role: f"edges-{side}" for role, side in EDGE_ROLES.items()}}
# One word that fits may be a part's name.
FEWEST_HEADINGS = 2
OWN_WORD = -1


@page("inventory.view_material")
def read_headings(request: HttpRequest) -> JsonResponse:
    """Takes each `heading`, and each `column` of the grid with its `label`.

    Gives for each heading its column or null, and the unit that it names. `unitColumn` is the heading over units, and
    `given` holds what the headings say of every row. `columns` is null if they are no headings.
    """
    texts = request.GET.getlist("heading")
    labels = dict(zip(request.GET.getlist("column"), request.GET.getlist("label"), strict=False))
    meanings = [heading(text) for text in texts]
    candidates = []
    for at, (text, meaning) in enumerate(zip(texts, meanings, strict=True)):
        candidates += [(OWN_WORD, at, name) for name, label in labels.items() if folded(text) == folded(label)]
        candidates += [(rank, at, COLUMN_OF_ROLE.get(role, role)) for role, rank in meaning.ranks.items()]
    columns: list[str | None] = [None] * len(texts)
    for _, at, name in sorted(candidates):
        if name in labels and name not in columns and columns[at] is None:
            columns[at] = name
    if sum(name is not None for name in columns) < FEWEST_HEADINGS:
        return JsonResponse({"columns": None})
    # Sizes as cut must not have their bands taken off a second time.
    as_cut = "length" in columns and meanings[columns.index("length")].ranks.get("length") == CUT
    banded = any(name and name.startswith("edges-") for name in columns)
    over_units = [at for at, meaning in enumerate(meanings) if "unit" in meaning.ranks and columns[at] is None]
    return JsonResponse(
        {
            "columns": columns,
            "units": [meaning.unit for meaning in meanings],
            "unitColumn": over_units[0] if over_units else None,
            "given": {"cut_size": "Yes"} if as_cut and banded and "cut_size" in labels else {},
        }
    )
