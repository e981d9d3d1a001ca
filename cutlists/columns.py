"""Which column plays which role."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from optimizer.core.notation.reading import INCHES_IN_A_FOOT

from .cells import Cell, Row, column_letter, folded, shown, text_of
from .clues import speaks_of_allowance
from .contents import Contents
from .errors import CutListError, Fault
from .headers import CUT, FINAL, heading, phrase_of, stage_rank, unit_in
from .options import ROLES_WITH_UNITS, ReadOptions, chosen_columns, chosen_meanings
from .vocabulary import COUNT_IF_NUMBERS, EDGE_ROLES, LATER_WORDS, MATERIAL_IF_TEXT, SIZE_WORDS, UNIT_WORDS

SIZE_ROLES = ("length", "width", "height", "depth", "thickness", "size")
# A table needs one of these.
LEADING_ROLES = ("length", "size", "width", "product")
ANGLE_ROLES = ("angle_left", "angle_right")
ROLL_ROLES = ("rolls", "metres", "kg", "under", "over", "tolerance")
# Where two columns could play one of these, the first is as good as the other.
_ANY_WILL_DO = ("name", "line", "kind", "depth", "note", "assembly", "lot", "grain_group", *ROLL_ROLES, *ANGLE_ROLES)
_ABBREVIATION = 3
FEET_AND_INCHES_APART = "feet and inches stand in two columns; write each size in one cell, as in 8' 6\""


@dataclass
class Columns:
    """`index` and `units` go by role. `settled` holds the columns that need no further question."""

    headings: list[str]
    index: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    conventions: list[str] = field(default_factory=list)
    questions: list[Fault] = field(default_factory=list)
    settled: set[int] = field(default_factory=set)
    # Whether the sizes were called width and height, so that "vertical" means across the length.
    upright: bool = False
    # Whether the file says that its sizes are those as cut.
    as_cut: bool = False
    # Whether a heading calls a column the thickness, as "Height" and "Dimension 3" do not.
    thickness_named: bool = False

    def __post_init__(self) -> None:
        # As messages show them.
        self.names = [text or f"column {column_letter(at)}" for at, text in enumerate(self.headings)]

    def name(self, role: str) -> str:
        return self.names[self.index[role]] if role in self.index else role

    def find(self, key: str) -> int | None:
        """The column with that heading, or else with that letter or number."""
        places = range(len(self.headings))
        found = (
            [at for at in places if self.headings[at] == key]
            or [at for at in places if _is_named(self.headings[at], key)]
            or [at for at in places if key.upper() in (column_letter(at), str(at + 1))]
        )
        return found[0] if found else None

    def key(self, at: int) -> str:
        """What to call the column in the `column` option, so that it is this one that is found."""
        unique = self.headings[at] and self.headings.count(self.headings[at]) == 1
        if unique:
            return self.headings[at]
        return column_letter(at) if self.find(column_letter(at)) == at else str(at + 1)

    def ask(self, at: int, message: str, choices: Sequence[str]) -> None:
        self.questions.append(Fault(message, None, self.names[at], "column", tuple(choices)))


def are_inches_of_feet(contents: Contents) -> bool:
    return max(contents.sizes, default=0) < INCHES_IN_A_FOOT


def header_strength(cells: Sequence[Cell], roles: Collection[str], options: ReadOptions) -> int:
    """How many roles the row names, or 0 if it cannot be a header."""
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    known = [ranks for text in texts if (ranks := _roles_named(text).intersection(roles))]
    chosen = [{role} for role, header in chosen_columns(options) if any(_is_named(text, header) for text in texts)]
    named = set().union(*known, *chosen)
    numbers = sum(text_of(cell)[:1].isdigit() for cell in cells)
    strength = len(known) + len(chosen)
    leads = chosen or named.intersection(LEADING_ROLES)
    return strength if leads and strength > numbers else 0


def _roles_named(text: str) -> set[str]:
    found = heading(text)
    # An edge's L1 or A1 is as likely to be a part's name.
    return {found.qualified[0]} if found.qualified else found.ranks.keys() - EDGE_ROLES.keys()


def _is_named(text: str, header: str) -> bool:
    return text == header or (folded(text) == folded(header) and folded(text) != "")


def match_headings(
    header: list[Cell], above: list[Cell], body: list[Row], roles: Collection[str], options: ReadOptions
) -> Columns:
    """`above` is the row over the header, which may group its columns or hold some of its headings."""
    groups = _spread(above, len(header))
    texts = [text_of(cell) for cell in header]
    for at, cell in enumerate(above[: len(texts)]):
        if not texts[at] and heading(cell).ranks:
            texts[at] = text_of(cell)
    columns = Columns(texts)
    _take_chosen(columns, roles, options)
    taken = columns.settled | _chance_words(texts)
    candidates = defaultdict(list)
    for at, text in enumerate(texts):
        for role in heading(text).ranks:
            candidates[role].append(at)
    taken |= _allowances(texts, candidates["length"], body) | _allowances(texts, candidates["width"], body)
    if candidates["length"] or candidates["width"] or len(candidates["size"]) > 1:
        # "Oversize" reads as a size as cut, which it is only over values such as 730 x 570.
        taken |= {at for at in candidates["size"] if speaks_of_allowance(texts[at]) and not Contents(body, at).sections}
    for role in roles:
        if role in columns.index or (role == "size" and "length" in columns.index):
            continue
        ranked = sorted(
            (*_rank(role, texts[at], groups[at]), at)
            for at in candidates[role]
            if at not in taken and _suits(role, texts[at], Contents(body, at))
        )
        if not ranked:
            continue
        best = [at for *rank, at in ranked if tuple(rank) == ranked[0][:-1]]
        columns.index[role] = at = _only_one(columns, role, best, body)
        taken.update(columns.index.values())
        if role in ("length", "width") and len(folded(texts[at])) == 1:
            columns.conventions.append(f"The column {shown(columns.name(role))} is the {role}.")
        elif role in ("length", "width") and len(ranked) > len(best):
            columns.conventions.append(f"Of several columns for the {role}, {shown(columns.name(role))} is cut.")
        if role in ("length", "width", "height", "size"):
            columns.settled.update(rival for *_, rival in ranked if rival != at)
    return columns


def note_units(columns: Columns, above: list[Cell], options: ReadOptions) -> None:
    """Once the sizes have their columns: the unit of each, and whether they are the sizes as cut."""
    groups, meanings = _spread(above, len(columns.headings)), chosen_meanings(options)
    for role, at in columns.index.items():
        if role in ROLES_WITH_UNITS:
            unit = meanings.get((role, None)) or heading(columns.headings[at]).unit or _group_unit(groups[at])
            if unit := unit or columns.units.get(role):
                columns.units[role] = unit
    if "thickness" in columns.index:
        words = folded(columns.name("thickness")).split()
        columns.thickness_named = words == ["t"] or any(SIZE_WORDS.get(word) == "thickness" for word in words)
    stages = {}
    for at, text in enumerate(columns.headings):
        ranks = [rank for role, rank in heading(text).ranks.items() if role in ("length", "width", "size")]
        if ranks:
            stages[at] = ranks[0] if ranks[0] in (CUT, FINAL) else stage_rank(folded(groups[at]).split())
    own = stages.get(columns.index.get("length", columns.index.get("size", -1)))
    # Beside a finished size, a size that says nothing is the one as cut.
    columns.as_cut = own == CUT or (own != FINAL and FINAL in stages.values())


def _spread(above: list[Cell], width: int) -> list[str]:
    """A group's name stands over its first column only."""
    groups, current = [], ""
    for cell in [*above, *[""] * width][:width]:
        current = text_of(cell) or current
        groups.append(current)
    return groups


def _group_unit(group: str) -> str | None:
    return heading(group).unit if heading(group).ranks.keys() & set(SIZE_ROLES) else None


def _take_chosen(columns: Columns, roles: Collection[str], options: ReadOptions) -> None:
    for role, key in chosen_columns(options):
        at = columns.find(key)
        if at is None:
            listed = ", ".join(columns.names[:30])
            raise CutListError(Fault(f"no column is called {shown(key)}; there are {listed}", option="column"))
        columns.settled.add(at)
        if role != "ignore" and (role in roles or role not in EDGE_ROLES):
            columns.index[role] = at


def _chance_words(texts: list[str]) -> set[int]:
    """A header's only word of some language, if it is as short as "EN" or "Kom", is there by chance."""
    later = [
        at for at, text in enumerate(texts) if not LATER_WORDS.isdisjoint([phrase_of(text), *folded(text).split()])
    ]
    if len(later) == 1 and texts[later[0]].isascii() and len(phrase_of(texts[later[0]])) <= _ABBREVIATION:
        return set(later)
    return set()


def _allowances(texts: list[str], rivals: list[int], body: list[Row]) -> set[int]:
    """An "Oversize length" of 10 beside a length of 720 is what to add, not what to cut."""
    if len(rivals) < 2:
        return set()
    typical = {at: Contents(body, at).typical for at in rivals}
    return {at for at in rivals if speaks_of_allowance(texts[at]) and 2 * typical[at] < max(typical.values())}


def _rank(role: str, text: str, group: str) -> tuple[int, int, bool]:
    """The lowest wins. Beside "Breedte", a "BR" is something else."""
    rank = heading(text).ranks[role]
    if role not in SIZE_ROLES:
        return rank, 0, False
    return rank, stage_rank(folded(group).split()), text.isascii() and len(phrase_of(text)) < _ABBREVIATION


def _suits(role: str, text: str, contents: Contents) -> bool:
    if role == "quantity" and folded(text) in COUNT_IF_NUMBERS:
        return bool(contents.counts) or 2 * sum(map(str.isdigit, contents.texts)) > len(contents.texts)
    if role == "material" and phrase_of(text) in MATERIAL_IF_TEXT:
        return contents.wordy and not contents.answers
    # Over marks for edges, T, B and L are the top, the bottom and the left.
    if role in SIZE_ROLES and len(folded(text)) == 1:
        return not contents.answers or set(contents.texts) == {"1"}
    if role == "unit":
        return any(folded(value) in UNIT_WORDS or (len(value) == 1 and unit_in(value)) for value in contents.texts)
    return True


def _only_one(columns: Columns, role: str, rivals: list[int], body: list[Row]) -> int:
    """Columns that tie are settled by the user, unless they agree or it does not matter what is cut."""
    if len(rivals) == 1:
        return rivals[0]
    names = [columns.names[at] for at in rivals]
    # French drawings write L for the length and l for the width.
    if role == "length" and [name[0] for name in names] == ["L", "l"] and folded(names[1]).split()[0] == "l":
        columns.index["width"] = rivals[1]
        return rivals[0]
    if role == "width" and "length" not in columns.index and [phrase_of(name) for name in names] == ["a", "b"]:
        columns.index["length"] = rivals[0]
        columns.conventions.append(f"The column {shown(names[0])} is the length.")
        return rivals[1]
    # Portuguese has C1 and C2 along the length (comprimento), and so L1 and L2 along the width (largura).
    if role in ("edge_l1", "edge_l2") and len(rivals) == 2:
        by_letter = {folded(columns.names[at]).split()[-1][0]: at for at in rivals}
        if by_letter.keys() == {"c", "l"}:
            columns.index[role.replace("_l", "_w")] = by_letter["l"]
            return by_letter["c"]
    if [heading(name).unit for name in names] == ["ft", "in"] and are_inches_of_feet(Contents(body, rivals[1])):
        columns.ask(rivals[0], FEET_AND_INCHES_APART, ())
        columns.settled.update(rivals)
        return rivals[0]
    values = {at: tuple(text_of(row.cell(at)) for row in body) for at in rivals}
    filled = [at for at in rivals if any(values[at])] or rivals
    if role in _ANY_WILL_DO or role in EDGE_ROLES or len({values[at] for at in filled}) == 1:
        return filled[0]
    choices = [f"{role if role != 'height' else 'width'}={columns.key(at)}" for at in filled]
    columns.ask(rivals[0], f"more than one column could be the {role}: {' and '.join(map(shown, names))}", choices)
    columns.settled.update(rivals)
    return filled[0]
