"""A command's input is declared once, as a `Shape`. Its reader, its OpenAPI schema and its admin form follow that.

`Fields` is the reader, which gathers every fault before it refuses. `eventlog.fields` has the types of single values.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from eventlog.errors import Fault, Invalid, Path
from eventlog.limits import MAX_KEY_LENGTH, MAX_LIST_LENGTH

Schema = dict[str, Any]

REQUIRED: Any = object()
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


@dataclass(frozen=True, kw_only=True)
class Field:
    """The declaration of one field. A field that is null counts as left out, and then has its `default`.

    `check` is given each value that is of the right type, and may raise ValueError.
    A form folds away the fields that have a `section`, under that heading.
    """

    default: Any = REQUIRED
    label: str = ""
    help: str = ""
    section: str = ""
    in_form: bool = True
    check: Callable[[Any], object] | None = None

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    def convert(self, value: Any) -> Any:
        """The value as commands use it. Raises ValueError with the cause."""
        raise NotImplementedError

    def schema(self) -> Schema:
        """What `convert` takes, as far as JSON Schema can say it."""
        raise NotImplementedError

    def read(self, value: Any, fields: "Fields", name: str) -> Any:
        """Like `convert`, for the types that depend on the object around them or hold further fields."""
        return self.convert(value)

    def left_out(self) -> Any:
        return self.default


@dataclass(frozen=True, eq=False)
class Shape:
    """The fields of one object. `name` and `example` are for the OpenAPI document.

    Where the object lies inside another, its values are given to `into`, and the result to `check`, which adds the
    faults that only several fields together show. In a `partial` body, a field that is left out keeps its value.
    """

    fields: Mapping[str, Field]
    _: KW_ONLY
    name: str = ""
    example: Any = None
    into: Callable[..., Any] = dict
    check: Callable[["Fields", Any], None] | None = None
    partial: bool = False

    def of(self, data: Mapping[str, Any]) -> "Shape":
        """The shape by which this object is read."""
        return self


@dataclass(frozen=True, eq=False, kw_only=True)
class EitherShape(Shape):
    """An object that has the shape `with_mark` if it gives the field `mark`. `fields` holds those of both shapes."""

    mark: str
    with_mark: Shape
    without_mark: Shape

    def of(self, data: Mapping[str, Any]) -> Shape:
        return self.without_mark if data.get(self.mark) is None else self.with_mark


class Fields:
    """Reads one object by its shape. It gives None for a bad field, and `check` raises before that None is used.

    `unit` is the unit of the object's measures, and of those in the objects inside it.
    """

    def __init__(
        self, data: Any, shape: Shape, path: Path = (), faults: list[Fault] | None = None, unit: str | None = None
    ) -> None:
        self.path = path
        self.faults = [] if faults is None else faults
        self.unit = unit
        self.is_object = isinstance(data, Mapping)
        self._data: Mapping[str, Any] = data if self.is_object else {}
        self._known = shape.fields
        self.shape = shape.of(self._data)
        self._read: set[str] = set()
        if not self.is_object:
            self.faults.append(Fault(path, "must be an object"))

    def has(self, name: str) -> bool:
        return self._data.get(name) is not None

    def fault(self, name: str, message: str, *deeper: str | int) -> None:
        self.faults.append(Fault((*self.path, name, *deeper), message))

    def forbid(self, name: str, message: str) -> None:
        if self.has(name):
            self.fault(name, message)

    def get(self, name: str, **changes: Any) -> Any:
        """One field. `changes` are the terms of its declaration that depend on the moment, such as a `default`."""
        declared = self.shape.fields[name]
        if changes:
            declared = replace(declared, **changes)
        self._read.add(name)
        value = self._data.get(name)
        if value is None:
            return self._left_out(name, declared)
        try:
            value = declared.read(value, self, name)
            if declared.check:
                declared.check(value)
        except ValueError as error:
            self.fault(name, str(error))
            return None
        return value

    def rest(self) -> dict[str, Any]:
        """All fields that have not been read yet, in the order of their declaration."""
        return {name: self.get(name) for name in self.shape.fields if name not in self._read}

    def each(self, name: str) -> Iterator["Fields"]:
        """The readers of a list of objects. Each is finished when the caller moves on to the next."""
        declared = self.shape.fields[name]
        assert isinstance(declared, Objects)
        self._read.add(name)
        if not self.has(name):
            self._left_out(name, declared)
            return
        try:
            items = _as_list(self._data[name], declared.least, declared.most)
        except ValueError as error:
            self.fault(name, str(error))
            return
        for index, item in enumerate(items):
            entry = self.inside(item, declared.shape, name, index)
            yield entry
            entry.finish()

    def inside(self, data: Any, shape: Shape, *steps: str | int) -> "Fields":
        return Fields(data, shape, (*self.path, *steps), self.faults, self.unit)

    def record(self) -> Any:
        """The whole object, as its shape builds and checks it."""
        record = self.shape.into(**self.rest())
        if self.shape.check:
            self.shape.check(self, record)
        return record

    def finish(self) -> None:
        """Notes the fields that are not declared: a misspelt name must not be dropped in silence."""
        for name in self._data:
            if name not in self._known:
                self.fault(UNSTORABLE.sub("?", str(name))[:MAX_KEY_LENGTH], "is not a known field")
            elif name not in self._read and self.has(name) and not self.faults:
                raise AssertionError(f"The field {name} is declared, but its command does not read it")

    def check(self) -> None:
        self.finish()
        if self.faults:
            raise Invalid(self.faults)

    def _left_out(self, name: str, declared: Field) -> Any:
        if declared.default is not REQUIRED:
            return declared.left_out()
        if self.is_object:
            self.fault(name, "is required")
        return None


def read_body(body: Any, shape: Shape) -> dict[str, Any]:
    """For the commands whose input needs no check beyond its declaration. Raises Invalid."""
    fields = Fields(body, shape)
    values = fields.rest()
    fields.check()
    return values


def _as_list(value: Any, least: int, most: int) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise ValueError("must be a list")
    if not least <= len(value) <= most:
        raise ValueError("must not be empty" if len(value) < least else f"must have at most {most} entries")
    return value


@dataclass(frozen=True, kw_only=True)
class ListField(Field):
    """A list of `least` to `most` entries. `default=()` stands for an empty one."""

    least: int = 0
    most: int = MAX_LIST_LENGTH

    def left_out(self) -> Any:
        return None if self.default is None else list(self.default)


@dataclass(frozen=True)
class Values(ListField):
    """A list of plain values, without repeats. `check_each` is like `check`, and its fault names the entry."""

    entry: Field
    _: KW_ONLY
    check_each: Callable[[Any], object] | None = None

    def read(self, value: Any, fields: Fields, name: str) -> list[Any]:
        entries = []
        for index, item in enumerate(_as_list(value, self.least, self.most)):
            try:
                entry = self.entry.read(item, fields, name)
                if self.check_each:
                    self.check_each(entry)
                entries.append(entry)
            except ValueError as error:
                fields.fault(name, str(error), index)
        return list(dict.fromkeys(entries))


@dataclass(frozen=True)
class Object(Field):
    """An object inside another. A form shows its fields in a section, under its label."""

    shape: Shape

    def read(self, value: Any, fields: Fields, name: str) -> Any:
        inner = fields.inside(value, self.shape, name)
        record = inner.record()
        inner.finish()
        return record


@dataclass(frozen=True)
class Objects(ListField):
    """A list of objects. A form shows it as a table, with a button to "Add a" `noun`."""

    shape: Shape
    _: KW_ONLY
    noun: str = "row"

    def read(self, value: Any, fields: Fields, name: str) -> list[Any]:
        _as_list(value, self.least, self.most)
        return [entry.record() for entry in fields.each(name)]


@dataclass(frozen=True)
class Bodies(Field):
    """Bodies that another command will read: a list of them, or with `by_key` an object from key to body."""

    shape: Shape
    _: KW_ONLY
    by_key: bool = False

    def convert(self, value: Any) -> Any:
        if self.by_key and not isinstance(value, dict):
            raise ValueError("must be an object from key to body")
        if not self.by_key and not isinstance(value, list):
            raise ValueError("must be a list")
        return value
