"""Problems and solutions from JSON files. A file is checked whole before anything is solved."""

import json
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from time import perf_counter
from typing import Any

from optimizer.core import Problem, ProblemError, Solution, jsontext
from printouts import PartDetails

from .terminal import BadInputError, note

FAULTS_SHOWN = 20


@dataclass(frozen=True)
class SourcedProblem:
    """A problem, where it came from, and how long it took to parse, which counts towards its `seconds`."""

    problem: Problem
    source: str
    parse_seconds: float = 0.0
    material: str | None = None
    from_cut_list: bool = False
    thickness: Decimal | None = None
    shown_unit: str | None = None
    part_details: Mapping[str, PartDetails] = field(default_factory=dict)


def read_bytes(file: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    except OSError as error:
        raise BadInputError(f"{file}: {error.strerror}") from None


def is_json(file: str, content: bytes) -> bool:
    if Path(file).suffix.lower() in (".json", ".jsonl", ".ndjson"):
        return True
    return content[:200].strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def read_jobs(file: str, content: bytes, encoding: str | None = None) -> list[SourcedProblem]:
    jobs, faults = [], []
    for line, text in _documents(file, _decoded(file, content, encoding)):
        source, started = file if line is None else f"{file}, line {line}", perf_counter()
        try:
            jobs.append(SourcedProblem(Problem.from_dict(_parsed(file, text, line)), source, perf_counter() - started))
        except ProblemError as error:
            faults += fault_lines(source, error)
        except BadInputError as error:
            faults += error.args
    if len(faults) > FAULTS_SHOWN:
        faults[FAULTS_SHOWN:] = [f"and {len(faults) - FAULTS_SHOWN:,} more"]
    if faults or not jobs:
        raise BadInputError(*faults or [f"{file}: the file is empty"])
    return jobs


def read_solution(file: str) -> Solution:
    data = _parsed(file, _decoded(file, read_bytes(file), None), None)
    try:
        return Solution.from_dict(data)
    except ValueError as error:
        raise BadInputError(f"{file}: {error}; give one as `solve --json` writes it") from None


def fault_lines(source: str, error: ProblemError) -> list[str]:
    return [": ".join(filter(None, (source, path, message))) for path, message in error.faults]


def _decoded(file: str, content: bytes, encoding: str | None) -> str:
    try:
        return content.decode(encoding or json.detect_encoding(content)).lstrip("\ufeff").rstrip("\x1a")
    except (UnicodeError, LookupError):
        pass
    # Imported late: only a file in a Windows code page needs it.
    from cutlists.decoding import decode
    from cutlists.errors import CutListError

    try:
        text, convention = decode(content, encoding)
    except CutListError as error:
        raise BadInputError(*(f"{file}: {fault.describe(flags=True)}" for fault in error.faults)) from None
    if convention:
        note(f"{file}: {convention}")
    return text


def _documents(file: str, text: str) -> Iterator[tuple[int | None, str]]:
    """Each problem's text, with its line if the file holds one a line."""
    # Not splitlines(), which would also split at the line separators that a JSON string may hold.
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    one_a_line = len(filled) > 1 and all(line.startswith("{") for _, line in filled[:2])
    indented = bool(filled) and filled[0][1].strip() in ("{", "[")
    if not indented and (one_a_line or Path(file).suffix.lower() in (".jsonl", ".ndjson")):
        yield from filled
    elif filled:
        yield None, "\n".join(lines)


def _parsed(file: str, text: str, line: int | None) -> Any:
    try:
        return jsontext.loads(text)
    except json.JSONDecodeError as error:
        place = f"{file}, line {line or error.lineno}, column {error.colno}"
        found = error.doc[error.pos :].split("\n")[0][:30]
        cause = error.msg.removesuffix(" at") + (f" at {found!r}" if found else "")
        raise BadInputError(f"{place}: not valid JSON: {cause}") from None
    except ValueError as error:
        raise BadInputError(f"{file}{f', line {line}' if line else ''}: not valid JSON: {error}") from None
