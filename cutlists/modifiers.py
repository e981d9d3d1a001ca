"""Questions about columns that would change another one: its quantities, its sizes or its material."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from .cells import Row, folded, text_of
from .clues import is_per_set, may_multiply, sides_named, speaks_of_allowance, speaks_of_finish
from .columns import Columns
from .contents import Contents, is_nothing, mentions, size_in
from .vocabulary import FINISH_ROLES, MATERIAL_ROLES, TOTAL_WORDS, YES

# What the values look like, and the roles that would read them.
Doubt = tuple[str, list[str]]


class Modifiers:
    """`headed` holds the materials that headings name, by row number."""

    def __init__(self, columns: Columns, rows: list[Row], roles: Collection[str], headed: Mapping[int, str]) -> None:
        self._columns, self._index, self._rows, self._roles, self._headed = columns, columns.index, rows, roles, headed
        # Two questions never offer one role, or the second answer would undo the first.
        self._taken = set(columns.index)

    def about_sets(self, text: str, contents: Contents) -> Doubt | None:
        if "quantity" not in self._index or "sets" not in self._roles or "sets" in self._index:
            return None
        counted = self._columns.name("quantity")
        # In "Qty per unit" beside "Units", it is the number of sets that was taken for the quantity.
        multiplies = may_multiply(text) or (is_per_set(text) and may_multiply(counted))
        if not multiplies or mentions(counted, frozenset(TOTAL_WORDS)) or set(contents.counts) <= {1}:
            return None
        return "a number of sets, by which the quantity would be multiplied", ["sets"]

    def about_allowance(self, text: str, contents: Contents, *, sheets: bool) -> Doubt | None:
        if "allowance" not in self._roles or self._columns.as_cut or not speaks_of_allowance(text):
            return None
        sides = sides_named(text)
        if sides == {"thickness"}:
            return None
        sizes = [size_in(value.lstrip("+ ")) for value in contents.texts]
        amounts = [size.amount for size in sizes if size and size.amount > 0]
        marked = any(folded(value) in YES for value in contents.texts)
        if "%" in text or any("%" in value for value in contents.texts) or (marked and not amounts):
            return "an allowance that is no size, and must be added to the sizes in the file", []
        if not amounts:
            whole = sheets and contents.sections
            return ("sizes with an allowance, which must replace the sizes in the file", []) if whole else None
        side = "width" if sides == {"width"} else "length"
        own = Contents(self._rows, self._index[side]).sizes if side in self._index else []
        if len(own) == len(amounts) and all(
            size <= amount <= 2 * size for size, amount in zip(own, amounts, strict=True)
        ):
            # Beside a named side, `question_of_oversize` asks for both sizes at once.
            return None if sides or own == amounts else ("the size to cut, with its allowance", [side])
        if not sheets or sides in ({"length"}, {"width"}):
            roles = [f"{side}_allowance"]
        else:
            roles = ["allowance", "length_allowance", "width_allowance"]
        roles = [role for role in roles if role not in self._taken]
        self._taken.update(roles[:1])
        return "an allowance, which would be added to the size once", roles

    def about_finish(self, text: str, contents: Contents) -> Doubt | None:
        role = speaks_of_finish(text)
        # Not a drawing's colour such as #ff0000, nor a tick, a date or a finished size under "Finish".
        if not role or contents.texts[0].startswith("#") or contents.answers or contents.sections:
            return None
        if not (contents.wordy or contents.counts) or not self._differs_within_a_material(contents):
            return None
        roles = [one for one in (role, *FINISH_ROLES) if one not in self._taken][:1]
        self._taken.update(roles)
        return "different stock of one material, which would otherwise be cut together", roles

    def _differs_within_a_material(self, contents: Contents) -> bool:
        places = [self._index[role] for role in (*MATERIAL_ROLES, *FINISH_ROLES) if role in self._index]
        found = defaultdict(set)
        for row, cell in zip(self._rows, contents.cells, strict=True):
            material = (self._headed.get(row.number), *(text_of(row.cell(at)) for at in places))
            if not any(folded(other) in TOTAL_WORDS for other in row.cells):
                found[material].add("" if is_nothing(cell) else folded(cell))
        return any(len(finishes) > 1 for finishes in found.values())
