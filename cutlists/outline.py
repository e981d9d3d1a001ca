"""What a file holds, column by column. It is known even when the reading stops, so that a form can ask about it."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ColumnOutline:
    """`key` names the column in the `column` option. `meanings` says how each of its words is understood, if at all."""

    key: str
    name: str
    role: str | None
    samples: tuple[str, ...]
    unit: str | None = None
    meanings: dict[str, str | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Mention:
    """A material or a band, as the file writes it and as the `meaning` option names it, with its first row."""

    written: str
    name: str
    row: int
    column: str | None


@dataclass(frozen=True)
class MaterialMention(Mention):
    """`unit` is that of its sizes in the file."""

    sheets: bool
    unit: str


@dataclass(frozen=True)
class Outline:
    """`header` is the same for files with the same headings, and empty for a file without any.

    `unit` is the one in which most of its lengths are written.
    """

    header: tuple[str, ...] = ()
    columns: tuple[ColumnOutline, ...] = ()
    materials: tuple[MaterialMention, ...] = ()
    bands: tuple[Mention, ...] = ()
    unit: str = "mm"
