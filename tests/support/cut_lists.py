"""Reads a cut list from its text, and answers its questions."""

import io

import pytest

from cutlists import CutListError, ReadOptions, read_parts


def read(text, **options):
    return read_parts(text.encode(), "list.csv", ReadOptions(**options))


def rows(text, *names, **options):
    return [tuple(getattr(part, name) for name in names) for part in read(text, **options).rows]


def refusal(text, **options):
    with pytest.raises(CutListError) as raised:
        read(text, **options)
    return raised.value


def answer(fault, choice):
    return {fault.option: (choice,) if fault.option in ("column", "meaning") else choice}


def saved(workbook):
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()
