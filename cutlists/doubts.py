"""Questions about columns that play no role, though their values could change the plan."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from itertools import pairwise

from .cells import Row, folded, shown, text_of
from .clues import may_count, may_name_stock, speaks_of, speaks_of_finish, speaks_of_turning
from .columns import Columns
from .contents import ROWS_JUDGED, Contents, mentions, size_in, sounds_like_material
from .errors import Fault
from .headers import heading, is_idle, phrase_of
from .modifiers import Doubt, Modifiers
from .oversizes import question_of_oversize
from .suggestions import MOST_COLUMNS_JUDGED, SMALLEST_USUAL_SIZE
from .vocabulary import (
    BATCH_WORDS,
    EDGE_ROLES,
    EDGE_WORDS,
    FURNITURE_PARTS,
    GROUPING_WORDS,
    MATERIAL_ROLES,
    NOT_CUT,
    NUMBER_WORDS,
    SECTION_WORDS,
    SUBSTANCES,
    SWITCH_OFF,
    SWITCH_ON,
)

BOARD_THICKNESSES = frozenset(map(Decimal, (3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 19, 22, 25, 28, 30, 38)))
BAR_DIAMETERS = frozenset((6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 26, 28, 32, 36, 40))
# Smaller numbers beside a bar's length are more likely anything else than its width.
NARROWEST_STRIP = 15
LONGEST_CHANCE_RUN = 5
# A heading that is known for any other role says enough about its column.
_VAGUE_ROLES = {"kind", "unit", "size", "width", "quantity", "material", "profile"}
# Marks in this many columns side by side are edge bands.
_EDGES = 4
NO_MATERIAL = "materials, and no column gives those"
NO_QUANTITY = "quantities, and no column gives those"
# Such as "2x Side" and "Shelf (x4)", but not "2x4 stud".
_COUNT_IN_NAME = re.compile(r"^\d{1,3} ?[x×] [^\W\d]|[^\W\d] \(?(?:[x×] ?\d{1,3}|\d{1,3} ?[x×])\)?$", re.IGNORECASE)


class Doubts:
    """`material_known` says that the user or a heading has named the material."""

    def __init__(
        self,
        columns: Columns,
        rows: list[Row],
        roles: Collection[str],
        headed: Mapping[int, str],
        *,
        material_known: bool,
    ) -> None:
        self._columns, self._index, self._roles = columns, columns.index, roles
        self._material_known = material_known
        leading = self._index.get("length", self._index.get("size"))
        # Totals, titles and hardware would blur the picture.
        self._rows = [row for row in rows[:ROWS_JUDGED] if leading is None or _has_digits(row, leading)]
        self._sized = leading is not None
        self._sheets = "width" in self._index or ("size" in self._index and self._contents(leading or 0).sections)
        self._modifiers = Modifiers(columns, self._rows, roles, headed)

    def questions(self) -> Iterator[Fault]:
        columns = self._columns
        # A "Type" is read only to skip hardware, and a "Group" only for labels. Either may hold the material as well.
        vague = [at for role, at in self._index.items() if role == "kind" or (role == "assembly" and self._groups(at))]
        used = set(self._index.values()).difference(vague) | columns.settled
        free = [at for at in range(min(len(columns.names), MOST_COLUMNS_JUDGED)) if at not in used]
        places = range(min(len(columns.names), MOST_COLUMNS_JUDGED))
        contents = {at: self._contents(at) for at in places if at not in self._index.values() or at in free}
        edges = _edge_marks(contents)
        free = [at for at in free if contents[at].filled and at not in edges and not self._is_times(at, contents[at])]
        # Beside a column that sounds like materials, one that only repeats itself is not the material.
        sounding = [at for at in free if self._sounds_like_materials(at, contents[at])]
        self._material_known |= bool(sounding)
        for at in free:
            if oversize := question_of_oversize(columns, self._rows, at, contents):
                yield oversize
                continue
            doubt = (NO_MATERIAL, ["material"]) if at in sounding else self._doubt(at, contents[at])
            # An order of products needs neither material nor sizes.
            if doubt and (self._sized or "quantity" in doubt[1]):
                yield self._question(at, contents[at], doubt[0], [*doubt[1], "ignore"])
        at = self._index.get("name", -1)
        if self._sized and at >= 0 and at not in columns.settled:
            names = self._contents(at)
            if doubt := self._about_names(names):
                yield self._question(at, names, doubt[0], [*doubt[1], "name"])

    def _about_names(self, names: Contents) -> Doubt | None:
        if self._uncounted and any(map(_COUNT_IN_NAME.search, names.texts)):
            return "names with a count in them, which needs a column of its own; as they are, each is one piece", []
        if self._sheets or not names.sections or any(len(text.split()) > 10 for text in names.texts):
            return None
        if names.numbered_names:
            return None
        if not self._has_material:
            return ("sections, and no column gives the material", ["material"]) if names.varies else None
        # A weldment's list has the section as its description, and only the grade as its material.
        if "profile" in self._index or self._contents(self._index.get("material", 0)).sections:
            return None
        return self._about_stock(names, "sections")

    @property
    def _uncounted(self) -> bool:
        return not self._index.keys() & {"quantity", "metres", "kg"}

    def _contents(self, at: int) -> Contents:
        return Contents(self._rows, at)

    @property
    def _has_material(self) -> bool:
        return any(role in self._index for role in MATERIAL_ROLES)

    def _question(self, at: int, contents: Contents, what: str, roles: list[str]) -> Fault:
        samples = ", ".join(map(shown, list(dict.fromkeys(contents.texts))[:3]))
        choices = tuple(f"{role}={self._columns.key(at)}" for role in roles)
        return Fault(f"values such as {samples} look like {what}", None, self._columns.names[at], "column", choices)

    def _doubt(self, at: int, contents: Contents) -> Doubt | None:
        text = self._columns.headings[at]
        if folded(text) in NUMBER_WORDS:
            if self._uncounted and contents.could_be_quantities and not self._numbers_the_rows(at, contents):
                return "quantities rather than row numbers", ["quantity"]
            return None
        modifiers = self._modifiers
        if doubt := modifiers.about_sets(text, contents) or modifiers.about_allowance(
            text, contents, sheets=self._sheets
        ):
            return doubt
        if speaks_of_finish(text) and (self._has_material or self._material_known):
            return modifiers.about_finish(text, contents)
        if doubt := self._by_heading(at, contents):
            return doubt
        # Not a colour's code such as #ff0000, nor a figure such as the "Steel weight".
        harmless = contents.texts[0].startswith("#") or (is_idle(text) and contents.sizes)
        harmless = harmless or mentions(text, frozenset(EDGE_WORDS))
        if SECTION_WORDS.intersection(folded(text).split()) and not harmless:
            return self._about_stock(contents, "different stock")
        if speaks_of_finish(text):
            return modifiers.about_finish(text, contents)
        if is_idle(text) or heading(text).ranks.keys() - _VAGUE_ROLES:
            return None
        if contents.directions or (contents.answers and not set(contents.texts) < {"0", "1"}):
            return self._about_grain(contents)
        if contents.yes_and_another_word:
            return self._about_grain(contents)
        if contents.sizes or contents.counts:
            return self._about_numbers(at, contents)
        if contents.wordy and contents.full:
            return self._about_texts(text, contents)
        return None

    def _numbers_the_rows(self, at: int, contents: Contents) -> bool:
        """Under "No.", which some shops write over their quantities."""
        counts = contents.counts
        steps = {later - earlier for earlier, later in pairwise(counts)}
        if min(steps, default=1) <= 0:
            return False
        if at == 0:
            return not steps or not steps.isdisjoint((1, 10))
        before_the_sizes = at < self._index.get("length", self._index.get("size", at + 1))
        return counts == [1] or (contents.counts_up and len(counts) > (2 if before_the_sizes else 3))

    def _by_heading(self, at: int, contents: Contents) -> Doubt | None:
        """Values that would pass under another heading."""
        text = self._columns.headings[at]
        if not text and contents.fractions and at - 1 in map(self._index.get, ("length", "width")):
            return "the fractions of the sizes before them, which belong in one cell with those", []
        counts = contents.could_be_quantities and set(contents.counts) != {1}
        order_numbers = "order" in heading(text).ranks and contents.counts == sorted(contents.counts)
        if self._uncounted and may_count(text) and counts and not order_numbers:
            return NO_QUANTITY, ["quantity"]
        if self._uncounted and phrase_of(text) in BATCH_WORDS and counts and not contents.numbers_batches:
            return NO_QUANTITY, ["quantity"]
        if contents.answers and "enabled" not in self._index:
            if phrase_of(text) in SWITCH_ON and contents.varies:
                return "a choice of the rows to cut", ["enabled"]
            if phrase_of(text) in SWITCH_OFF and contents.varies:
                return "marks on rows that are not to be cut, which must be deleted from the file", []
        if speaks_of_turning(text) and not is_idle(text) and (doubt := self._about_grain(contents)):
            return "a grain or a rotation, and no column says whether a part may turn", doubt[1]
        if may_name_stock(text) and contents.full and contents.varies:
            return self._about_stock_names(text, contents)
        return None

    def _about_stock_names(self, text: str, contents: Contents) -> Doubt | None:
        if self._has_material or self._material_known:
            return None
        if any(mentions(value, FURNITURE_PARTS) for value in contents.texts):
            return None
        # A "Code" or a "Part number" names the parts themselves, unless parts of different lengths share one.
        if is_idle(text) or heading(text).ranks:
            lengths = self._contents(self._index.get("length", self._index.get("size", 0)))
            is_stock = len(set(zip(contents.cells, lengths.cells, strict=True))) > len(set(contents.cells))
        else:
            is_stock = contents.wordy
        return (NO_MATERIAL, ["material"]) if is_stock else None

    def _about_grain(self, contents: Contents) -> Doubt | None:
        if not self._sheets or "grain" not in self._roles or self._index.keys() & {"grain", "rotate"}:
            return None
        if contents.directions:
            return "a grain direction, and no column gives one", ["grain"]
        return "yes and no, and no column says whether a part may turn", ["grain", "rotate"]

    def _about_numbers(self, at: int, contents: Contents) -> Doubt | None:
        # Away from the first column, a short run such as 1, 2, 3, 4 may as well be quantities.
        numbering = contents.counts_up and (at == 0 or len(contents.counts) > LONGEST_CHANCE_RUN or not self._uncounted)
        text = self._columns.headings[at]
        if not text and at == 0:
            numbering = contents.numbers_the_rows(first_column=True)
        if numbering or not contents.half_full or self._is_running_length(contents):
            return None
        if self._sheets and (speaks_of("length", text) or speaks_of("width", text)):
            return None
        unit = heading(text).unit
        has_unit = bool(unit) or any(size and size.unit for size in map(size_in, contents.filled))
        uncounted = self._uncounted
        counts = uncounted and contents.could_be_quantities and not has_unit and set(contents.counts) != {1}
        lengths = self._contents(self._index.get("length", self._index.get("size", 0))).typical
        large = contents.typical >= SMALLEST_USUAL_SIZE or (contents.typical * 10 >= lengths and not counts)
        boards = set(contents.sizes) <= BOARD_THICKNESSES and max(contents.sizes, default=0) >= 12
        # Who has named both length and quantity by their letters has seen the column between them.
        lettered = not any(self._columns.headings) and not uncounted
        widthless = self._sized and not self._sheets and "profile" not in self._index and not lettered
        if speaks_of("length", text) and not self._sheets and self._sized and not self._is_stock(contents):
            return "a second length, which could be the one to cut", ["length"]
        diameters = contents.varies and bool(contents.counts) and set(contents.counts) <= BAR_DIAMETERS
        if widthless and diameters and not counts and not self._material_known:
            return self._about_stock(contents, "the diameters of different bars")
        strips = contents.varies and bool(contents.counts) and min(contents.counts) >= NARROWEST_STRIP and not counts
        if widthless and (large or has_unit or strips) and not self._is_stock(contents):
            return "a second size, and no column gives the width", ["width", "quantity"] if counts else ["width"]
        if counts:
            thickness = boards and self._sheets and "thickness" not in self._index and contents.typical >= 12
            return NO_QUANTITY, ["quantity", "thickness"] if thickness else ["quantity"]
        boards = boards or contents.fractions or (folded(text) == unit and contents.typical < SMALLEST_USUAL_SIZE)
        if self._sheets and boards and "thickness" not in self._index and self._splits_a_material(contents):
            return "thicknesses, and no column gives those", ["thickness"]
        return None

    def _about_texts(self, text: str, contents: Contents) -> Doubt | None:
        if self._has_material:
            if "material" in heading(text).ranks:
                return self._about_stock(contents, "different stock")
            return self._about_stock(contents, "sections") if contents.sections and not self._sheets else None
        kinds = any(folded(value).removeprefix("input ") in NOT_CUT for value in contents.texts)
        parts = any(mentions(value, FURNITURE_PARTS) for value in contents.texts)
        # In a short list of bars, even the types may all differ.
        bar_types = "kind" in heading(text).ranks and not self._sheets and contents.varies and contents.with_digits
        if (contents.repeats or bar_types) and not (self._material_known or kinds or parts):
            unnamed = "name" in self._roles and "name" not in self._index
            return NO_MATERIAL, ["material", "name"] if unnamed else ["material"]
        return None

    def _sounds_like_materials(self, at: int, contents: Contents) -> bool:
        """Whatever its heading, unless that speaks of notes, edges or assemblies."""
        text = self._columns.headings[at]
        if self._groups(at) and contents.varies and any(map(_is_material, contents.texts)):
            return True
        # Some lists name a material only beside its first part.
        filled = contents.full or contents.cells[0] != ""
        if self._has_material or not (filled and contents.varies and contents.materials):
            return False
        roles = heading(text).ranks.keys()
        if roles & {"note", "assembly", "order"} or ("product" in roles and not contents.with_digits):
            return False
        if not set(folded(text).split()).isdisjoint(EDGE_WORDS) or heading(text).ranks.keys() & EDGE_ROLES.keys():
            return False
        # Beside a panel's sizes, 720x560 is another size of that panel, and "Oak door" is its name.
        sizes = self._sheets and contents.sections and not any(mentions(value, SUBSTANCES) for value in contents.texts)
        return not sizes and 2 * sum(mentions(value, FURNITURE_PARTS) for value in contents.texts) < len(contents.texts)

    def _groups(self, at: int) -> bool:
        return phrase_of(self._columns.headings[at]) in GROUPING_WORDS and not self._has_material

    def _is_times(self, at: int, contents: Contents) -> bool:
        """Whether it only holds the x between two sizes."""
        return not self._columns.headings[at] and contents.full and set(contents.texts) <= set("xX×")

    def _about_stock(self, contents: Contents, what: str) -> Doubt | None:
        """The column would join the material's name."""
        order = ("material", "grade") if self._sheets else ("material", "profile", "grade")
        role = next((role for role in order if role not in self._index), None)
        if role and self._splits_a_material(contents):
            return f"{what}, which would otherwise be cut together", [role]
        return None

    def _splits_a_material(self, contents: Contents) -> bool:
        places = [self._index[role] for role in MATERIAL_ROLES if role in self._index]
        values = defaultdict(set)
        for row, cell in zip(self._rows, contents.cells, strict=True):
            if cell != "":
                values[tuple(row.cell(at) for at in places)].add(cell)
        return any(len(found) > 1 for found in values.values())

    def _is_stock(self, contents: Contents) -> bool:
        """Whether it is one length that no part exceeds, as that of the bars to cut from."""
        lengths = self._contents(self._index.get("length", 0)).sizes
        return not contents.varies and len(lengths) > 1 and contents.typical >= max(lengths)

    def _is_running_length(self, contents: Contents) -> bool:
        """Whether it is length times quantity in any unit, as a total or a weight is."""
        if not self._index.keys() >= {"length", "quantity"}:
            return False
        lengths, counts = (self._contents(self._index[role]).sizes for role in ("length", "quantity"))
        if not 1 < len(contents.sizes) == len(lengths) == len(counts):
            return False
        shares = [
            value / (length * count) for value, length, count in zip(contents.sizes, lengths, counts, strict=True)
        ]
        return max(shares) <= min(shares) * Decimal("1.01") and contents.varies


def _is_material(text: str) -> bool:
    """Such as "MDF 18" and "White oak", but not "Oak dresser"."""
    plain = any(map(str.isdigit, text)) or mentions(text.split()[-1], SUBSTANCES)
    return plain and sounds_like_material(text) and not mentions(text, FURNITURE_PARTS)


def _has_digits(row: Row, at: int) -> bool:
    return any(map(str.isdigit, text_of(row.cell(at))))


def _edge_marks(contents: dict[int, Contents]) -> set[int]:
    """The columns that stand four in a row and hold the same one or two marks, as edge bands do."""
    marks: set[int] = set()
    for start in contents:
        run = range(start, start + _EDGES)
        if all(at in contents for at in run):
            values = {text for at in run for text in contents[at].texts}
            filled = [at for at in run if contents[at].filled]
            if len(values) <= 2 and len(filled) > 1:
                marks.update(run)
    return marks
